"""Expenses as a list shows them to one member."""

from collections.abc import Iterable
from typing import NamedTuple

from invup.models import Member
from invup.money import Money
from invup.roles import Permission
from timeentries.expenses.guards import may_write, why_fixed
from timeentries.expenses.models import Expense
from timeentries.expenses.prices import Prices
from timeentries.expenses.queries import is_to_bill
from timeentries.rules.closed_periods import Closures


class Row(NamedTuple):
    expense: Expense
    # None if it is not to be billed, is hidden from the member, or lacks an exchange rate.
    price: Money | None
    lacks_rate: bool
    awaits_approval: bool
    may_change: bool
    may_reprice: bool
    why_fixed: str


def sees_price(actor: Member, expense: Expense) -> bool:
    """The markup and the billed price are hidden wherever bill rates are."""
    return actor.can(Permission.SEE_OWN_RATES if expense.member_id == actor.pk else Permission.SEE_ALL_TIME)


def rows_of(actor: Member, listed: Iterable[Expense]) -> list[Row]:
    expenses = list(listed)
    prices = Prices(actor.firm, expenses)
    closures = Closures(actor, {each.member_id or 0 for each in expenses}, {each.date for each in expenses})
    rows = []
    for expense in expenses:
        shown = is_to_bill(expense) and sees_price(actor, expense)
        price, reason = prices.billed(expense) if shown else None, why_fixed(actor, expense, closures)
        rows.append(
            Row(
                expense,
                price,
                lacks_rate=shown and price is None,
                awaits_approval=actor.firm.approvals_required and not expense.approved,
                may_change=may_write(actor, expense) and not reason,
                may_reprice=actor.can(Permission.INVOICE) and expense.billable and not expense.invoiced,
                why_fixed=reason,
            )
        )
    return rows
