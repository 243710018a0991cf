from datetime import date
from typing import Literal

from ninja import Query
from pydantic import Field

from invoicing.ledger.figures import ADJUSTMENTS, Figure
from invoicing.ledger.queries import Roll, roll_forward
from invup.api import fields
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day
from invup.api.routing import Routes
from invup.api.schemas import Listing, Paging, Shown
from invup.columns import EARLIEST_DATE
from invup.roles import Permission
from reports.wip.names import in_order
from reports.wip.tables import COLUMNS

routes = Routes("Reports")

_ONLY_WHEN_GROUPED = "Only when grouped by it. Null for what has none."


class RollQuery(Paging):
    date_from: Day = Field(UNSET, description="By default, from the beginning.")
    date_to: Day = Field(UNSET, description="By default, today.")
    by: Literal["client", "project", "member", "manager", "month"] = "client"


class ShownRoll(Shown):
    client_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    project_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    member_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    manager_id: int | None = Field(UNSET, description=_ONLY_WHEN_GROUPED)
    month: date = Field(UNSET, description="Only when grouped by it: its first day in the period.")
    name: str
    currency: str
    opening: fields.Figure
    worked: fields.Figure
    adjustments: fields.Figure
    billed: fields.Figure
    closing: fields.Figure
    adjustments_by_kind: dict[str, fields.Figure] = Field(description=f"Has {', '.join(ADJUSTMENTS)}.")
    deposits: fields.Figure = Field(description="Invoiced, less deducted. It is not in `billed`.")


@routes.add("GET", "reports/wip", Permission.INVOICE)
def report_wip(request: ApiRequest, query: Query[RollQuery]) -> Listing[ShownRoll]:
    """Work in progress. In every row, opening + worked + adjustments - billed = closing."""
    first = query.date_from or EARLIEST_DATE
    last = query.date_to or max(request.today, first)
    rows = in_order(request.member.firm, roll_forward(request.member, first, last, query.by), query.by)
    shown = rows[query.offset : query.offset + query.limit]
    return Listing(items=[_show(roll, name, query.by) for roll, name in shown], count=len(rows))


def _show(roll: Roll, name: str, by: str) -> ShownRoll:
    def written(figure: str) -> str:
        return fields.amount(roll[figure].amount, roll.currency)

    return ShownRoll.of(
        roll,
        name=name,
        **{by if by == "month" else f"{by}_id": roll.key},
        **{figure: written(figure) for figure in (*COLUMNS, Figure.DEPOSITS.value)},
        adjustments_by_kind={figure.value: written(figure) for figure in ADJUSTMENTS},
    )
