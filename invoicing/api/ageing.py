from ninja import Query
from pydantic import Field

from invoicing.payments.ageing import AgeingRow, Band, ageing_on
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Figure, amount
from invup.api.routing import Routes
from invup.api.schemas import Listing, Paging, Shown
from invup.money import ZERO
from invup.roles import Permission

routes = Routes("Reports")

_BANDS = {
    "not_due": Band.NOT_DUE,
    "days_1_30": Band.TO_30,
    "days_31_60": Band.TO_60,
    "days_61_90": Band.TO_90,
    "over_90": Band.OVER_90,
    "in_credit": Band.IN_CREDIT,
    "on_account": Band.ON_ACCOUNT,
}


class ShownAgeing(Shown):
    client_id: int
    client_name: str
    currency: str
    total: Figure = Field(
        description="The sum of the fields that follow. Below zero, the client is in credit."
    )
    not_due: Figure
    days_1_30: Figure
    days_31_60: Figure
    days_61_90: Figure
    over_90: Figure
    in_credit: Figure = Field(description="Overpaid invoices. Zero or below.")
    on_account: Figure = Field(description="Money that is on no invoice. Zero or below.")


class AgeingQuery(Paging):
    on: Day = Field(UNSET, description="By default today.")


def _show(row: AgeingRow) -> ShownAgeing:
    figures = {
        name: row.amounts[band].amount if band in row.amounts else ZERO for name, band in _BANDS.items()
    }
    figures["total"] = row.total.amount
    return ShownAgeing.of(row, **{name: amount(figure, row.currency) for name, figure in figures.items()})


@routes.add("GET", "reports/ageing", Permission.INVOICE)
def ageing(request: ApiRequest, query: Query[AgeingQuery]) -> Listing[ShownAgeing]:
    """What each client owed at the end of a day, in each currency, by days overdue."""
    tables = ageing_on(request.member, query.on or request.today)
    rows = [row for table in tables for row in table.clients.values()]
    return Listing(items=list(map(_show, rows[query.offset : query.offset + query.limit])), count=len(rows))
