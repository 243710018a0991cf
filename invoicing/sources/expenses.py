from collections.abc import Collection

from django.db.models import QuerySet

from invoicing.rules.items import Item
from invoicing.sources.base import ItemSource, Wanted
from invup.models import Firm
from invup.text import formats
from timeentries.expenses.models import Expense
from timeentries.expenses.prices import Prices
from timeentries.expenses.queries import TO_BILL
from timeentries.expenses.services import mark_invoiced
from timeentries.valuation import as_if_billed


class Expenses(ItemSource):
    """Billable ones, in their projects' currencies. One that lacks an exchange rate has no price yet."""

    name = "expense"

    def rows(self, firm: Firm) -> QuerySet[Expense]:
        return Expense.objects.filter(firm=firm)

    def unbilled(self, firm: Firm, wanted: Wanted, *, lock: bool = False) -> list[Item]:
        stored = self.rows(firm).alias(**as_if_billed(wanted.billings))
        offered = stored.filter(TO_BILL, wanted.condition(date="date", member="member"))
        rows = offered.select_related("project").order_by("id")
        expenses = list(rows.select_for_update(of=["self"], no_key=True) if lock else rows)
        for expense in expenses:
            wanted.suppose(expense.project)
        prices = Prices(firm, expenses)
        return [
            Item(
                source=self.name,
                id=expense.pk,
                date=expense.date,
                client_id=expense.project.client_id,
                project_id=expense.project_id,
                project_name=expense.project.name,
                name=_as_the_client_reads(expense),
                currency=price.code,
                amount=price.amount,
                member_id=expense.member_id,
                category=expense.category,
                awaits_approval=firm.approvals_required and not expense.approved,
            )
            for expense in expenses
            if (price := prices.billed(expense)) is not None
        ]

    def mark(self, firm: Firm, ids: Collection[int], *, invoiced: bool) -> None:
        mark_invoiced(firm, ids, invoiced=invoiced)


def _as_the_client_reads(expense: Expense) -> str:
    """It names no amount that was spent, as that would give the markup away."""
    counted = f", {formats.number(expense.quantity)} {expense.unit}" if expense.quantity else ""
    note = f": {expense.note}" if expense.note else ""
    return f"{expense.project.name} – {expense.category}{counted}, {formats.day(expense.date)}{note}"
