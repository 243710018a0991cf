import datetime
from collections.abc import Collection
from copy import copy
from decimal import Decimal
from operator import attrgetter
from typing import Any, TypedDict, Unpack

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import Changes, assign, record, would_change
from invup.db.finding import find
from invup.firms.home_currency import fix_home_currency
from invup.models import Firm, Member
from invup.money import Money, round_money
from invup.refusals import Forbidden, Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from rates.models import Project
from timeentries.expenses import guards
from timeentries.expenses.figures import settled
from timeentries.expenses.models import Expense
from timeentries.expenses.queries import expenses_for

# Like a write-down of time, these can change in an approved week or a closed period.
PRICING = ("markup_percent", "exchange_rate")

_as_approved = attrgetter("member_id", "project_id", "date", "amount", "currency", "reimbursable")
_as_paid_back = attrgetter("member_id", "amount", "currency", "reimbursable")


class ExpenseValues(TypedDict, total=False):
    project: Project
    member: Member | None
    date: datetime.date
    category: str
    amount: Money | Decimal | None
    currency: str
    quantity: Decimal | None
    note: str
    billable: bool
    reimbursable: bool
    # None is the category's.
    markup_percent: Decimal | None
    # Into the project's currency. None is the rate of the expense's date.
    exchange_rate: Decimal | None


@transaction.atomic
def add_expense(
    *,
    actor: Member,
    project: Project,
    date: datetime.date,
    category: str,
    amount: Money | Decimal | None = None,
    note: str = "",
    member: Member | None = None,
    currency: str = "",
    quantity: Decimal | None = None,
    billable: bool = False,
    reimbursable: bool = False,
    markup_percent: Decimal | None = None,
    exchange_rate: Decimal | None = None,
) -> Expense:
    """With no member it is the actor's own, or the firm's if the actor sees costs and is owed nothing."""
    firm = actor.firm
    if member is None and (reimbursable or not actor.can(Permission.SEE_COSTS)):
        member = actor
    expense = Expense(firm=firm, project=project, member=member, currency=firm.currency)
    given = {
        **{"date": date, "category": category, "note": note, "amount": amount, "currency": currency},
        **{"quantity": quantity, "billable": billable, "reimbursable": reimbursable},
        **{"markup_percent": markup_percent, "exchange_rate": exchange_rate},
    }
    _check_pricer(actor, expense, given)
    assign(expense, settled(expense, given))
    guards.check_date(expense)
    guards.check_changeable(actor, expense)
    guards.check_placement(actor, expense)
    expense.approved = not (member and firm.approvals_required)
    fix_home_currency(firm)
    expense.save()
    audit(actor, "Added", expense)
    return expense


@transaction.atomic
def update_expense(*, actor: Member, expense_id: int, **values: Unpack[ExpenseValues]) -> Expense:
    expense, given = locked(actor, expense_id), dict[str, Any](values)
    expense.amount = round_money(expense.amount, expense.currency)
    old = copy(expense)
    _check_pricer(actor, expense, given)
    columns = {name: given[name] for name in ("project", "member") if name in given} | settled(expense, given)
    only_pricing = not would_change(expense, columns, *columns.keys() - {*PRICING, "exchange_currency"})
    if not (changes := assign(expense, columns)):
        return expense
    if old.invoiced:
        raise Refusal(guards.ON_AN_INVOICE)
    if not (only_pricing and actor.can(Permission.INVOICE)):
        _check_move(actor, old, expense)
    if _as_approved(expense) != _as_approved(old):
        expense.approved = not expense.member_id or (old.approved and not actor.firm.approvals_required)
    expense.save()
    audit(actor, "Changed", expense, changes)
    return expense


@transaction.atomic
def delete_expense(*, actor: Member, expense_id: int) -> None:
    expense = locked(actor, expense_id)
    guards.check_changeable(actor, expense)
    _check_not_paid_back(expense)
    audit(actor, "Deleted", expense)
    expense.delete()


def mark_invoiced(firm: Firm, expense_ids: Collection[int], *, invoiced: bool) -> None:
    """The only change that invoicing makes to expenses."""
    Expense.objects.filter(firm=firm, pk__any=expense_ids).update(invoiced=invoiced)


def describe(expense: Expense, currency: str = "") -> str:
    """`currency` is needed only for an expense that has not been saved."""
    money = Money(expense.amount, expense.currency or currency)
    return f"{formats.money(money)} ({expense.category}, {formats.day(expense.date)})"


def locked(actor: Member, expense_id: int) -> Expense:
    return find(expenses_for(actor).select_for_update(of=["self"], no_key=True), pk=expense_id)


def audit(actor: Member, verb: str, expense: Expense, changes: Changes | None = None) -> None:
    whose = f" for {expense.member}" if expense.member_id not in (None, actor.pk) else ""
    summary = f"{verb} an expense of {describe(expense)} on {expense.project}{whose}"
    record(actor, Area.TIME if expense.member_id else Area.SETTINGS, summary, expense, changes)


def _check_pricer(actor: Member, expense: Expense, given: dict[str, Any]) -> None:
    """Anyone may give the rate that their card was charged at, but a markup is the firm's to set."""
    markup = given.get("markup_percent", expense.markup_percent)
    is_unchanged = markup == expense.markup_percent if expense.pk else markup is None
    if not (is_unchanged or actor.can(Permission.INVOICE)):
        raise Forbidden("Your role does not let you set a markup. Leave it out, and the category's applies.")


def _check_move(actor: Member, old: Expense, new: Expense) -> None:
    guards.check_changeable(actor, old)
    guards.check_changeable(actor, new)
    if new.date != old.date:
        guards.check_date(new)
    if (new.member_id, new.project_id) != (old.member_id, old.project_id):
        guards.check_placement(actor, new)
    if _as_paid_back(new) != _as_paid_back(old):
        _check_not_paid_back(old)
    if new.reimbursable and not new.member_id:
        raise Invalid("Choose the member to whom it is owed.", field="member")


def _check_not_paid_back(expense: Expense) -> None:
    if expense.reimbursed_on:
        raise Refusal(
            f"This expense was paid back on {formats.day(expense.reimbursed_on)}. "
            "An accountant or admin can mark it as owed again."
        )
