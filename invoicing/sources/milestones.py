from collections.abc import Collection

from django.db.models import QuerySet

from invoicing.rules.items import Item
from invoicing.sources.base import ItemSource, Wanted
from invup.models import Firm
from invup.money import round_money
from rates.directory.milestones.marks import mark_milestones
from rates.models import Billing, Milestone
from timeentries.valuation import as_if_billed


class Milestones(ItemSource):
    """A fixed-fee project's, from the day that each was completed."""

    name = "milestone"

    def rows(self, firm: Firm) -> QuerySet[Milestone]:
        return Milestone.objects.filter(firm=firm)

    def unbilled(self, firm: Firm, wanted: Wanted, *, lock: bool = False) -> list[Item]:
        stored = self.rows(firm).alias(**as_if_billed(wanted.billings))
        offered = stored.filter(
            wanted.condition(date="completed_on"),
            invoiced=False,
            completed_on__isnull=False,
            project__billing=Billing.FIXED_FEE,
        )
        rows = offered.select_related("project").order_by("id")
        milestones = list(rows.select_for_update(of=["self"], no_key=True) if lock else rows)
        for row in milestones:
            wanted.suppose(row.project)
        return [
            Item(
                source=self.name,
                id=row.pk,
                date=row.completed_on,
                client_id=row.project.client_id,
                project_id=row.project_id,
                project_name=row.project.name,
                name=f"{row.project.name} – {row.name}",
                currency=row.project.currency,
                amount=round_money(row.amount, row.project.currency),
            )
            for row in milestones
            if row.completed_on
        ]

    def mark(self, firm: Firm, ids: Collection[int], *, invoiced: bool) -> None:
        mark_milestones(firm, ids, invoiced=invoiced)
