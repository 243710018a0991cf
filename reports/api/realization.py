from typing import Literal

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Figure, Id, amount, figure
from invup.api.routing import Routes
from invup.api.schemas import Listing, Paging, Shown
from invup.db.validation import check_date_order
from invup.roles import Permission
from reports.realization.filters import BilledFilter
from reports.realization.queries import Row, realization

routes = Routes("Reports")

_ONLY_WHEN_GROUPED = "Only when grouped by it. Null for what has none."


class RealizationQuery(Paging):
    date_from: Day = UNSET
    date_to: Day = UNSET
    by: Literal["client", "project", "member", "manager", "invoice"] = "client"
    client_id: Id = UNSET
    project_id: Id = UNSET
    service_id: Id = UNSET
    member_id: Id = UNSET
    manager_id: Id = UNSET

    def billed_filter(self) -> BilledFilter:
        check_date_order(self.date_from, self.date_to)
        ids = {f"{name}s": (pk,) for name, pk in self.filters().items() if name.endswith("_id")}
        return BilledFilter(self.date_from, self.date_to, **ids)  # type: ignore[arg-type]


class ShownRealization(Shown):
    client_id: int = Field(UNSET, description="Unless `by` asks for another grouping.")
    project_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    member_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    manager_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    invoice_id: int = Field(UNSET, description="Only when grouped by it.")
    name: str
    currency: str
    seconds: int
    worked: Figure = Field(description="What the billed work was worth before any write-down.")
    billed: Figure
    fees: Figure = Field(description="The part of `billed` that has no work behind it.")
    received: Figure = Field(description="Without tax.")
    realization_percent: Figure | None = Field(
        description="(`billed` - `fees`) ÷ `worked`, if that is above 0."
    )
    collection_percent: Figure | None = Field(description="`received` ÷ `billed`, if that is above 0.")


@routes.add("GET", "reports/realization", Permission.INVOICE)
def report_realization(request: ApiRequest, query: Query[RealizationQuery]) -> Listing[ShownRealization]:
    """By the dates of documents and payments. Each currency has rows of its own, most billed first."""
    rows = realization(request.member, query.billed_filter(), query.by).rows
    shown = rows[query.offset : query.offset + query.limit]
    return Listing(items=[_show(row, query.by) for row in shown], count=len(rows))


def _show(row: Row, by: str) -> ShownRealization:
    figures = row.figures
    return ShownRealization.of(
        figures,
        **{f"{by}_id": row.key},
        **{name: amount(money.amount, money.code) for name, money in figures.money.items()},
        name=row.name,
        realization_percent=figure(figures.realization, 1),
        collection_percent=figure(figures.collection, 1),
    )
