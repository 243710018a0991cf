"""What expenses have cost and what they earn, for reports."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from django.db.models import QuerySet

from invoicing.invoices.models import ItemLink
from invup.models import Firm
from invup.money import Money
from timeentries.expenses.models import Expense
from timeentries.expenses.prices import Prices
from timeentries.expenses.queries import is_to_bill


class Valued(NamedTuple):
    """An amount stays in another currency than the one asked for where it lacks an exchange rate."""

    expense: Expense
    cost: Money
    # None if it is not billed to anyone.
    price: Money | None


def value_expenses(firm: Firm, rows: QuerySet[Expense], currency: str) -> Iterator[Valued]:
    """An invoiced expense earns what its link billed, whatever has happened to exchange rates since."""
    expenses = list(rows.select_related("project"))
    linked = _linked_prices(firm, [each.pk for each in expenses if each.invoiced])
    prices = Prices(firm, expenses, {currency, *(each.code for each in linked.values())})
    for expense in expenses:
        price = linked.get(expense.pk)
        if is_to_bill(expense):
            price = prices.billed(expense)
            if price is None:
                price = prices.billed(expense, expense.currency)
        cost = prices.cost(expense, currency)
        yield Valued(
            expense,
            expense.money if cost is None else cost,
            None if price is None else prices.converted_if_possible(price, currency, expense.date),
        )


def _linked_prices(firm: Firm, expense_ids: Collection[int]) -> dict[int | None, Money]:
    if not expense_ids:
        return {}
    links = ItemLink.objects.filter(firm=firm, expense__any=expense_ids, released=False)
    return {link.expense_id: link.money for link in links}
