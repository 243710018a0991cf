from datetime import date
from typing import Any

from ninja import Query, Status
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Figure, Id, Number, price
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.models import Member
from invup.roles import Permission
from rates.chain import Scope, Source
from rates.editing import services
from rates.models import Rate
from rates.pages.matrix.queries import rates_of
from rates.units import RateUnit

routes = Routes("Rates")


class ShownRate(Shown):
    id: int
    level: Source
    member_id: int | None
    client_id: int | None
    project_id: int | None
    service_id: int | None
    grade_id: int | None
    currency: str
    unit: RateUnit
    bill_rate: Figure | None
    cost_rate: Figure | None = UNSET
    effective_from: date | None
    effective_to: date | None


class RateChanges(Body):
    shown_as = ShownRate

    member_id: Id | None = None
    client_id: Id | None = None
    project_id: Id | None = None
    service_id: Id | None = None
    grade_id: Id | None = None
    bill_rate: Number | None = None
    cost_rate: Number | None = None
    currency: Currency = Field(UNSET, description="By default the project's, the client's or the firm's.")
    unit: RateUnit = Field(UNSET, description="What `bill_rate` is for. By default, an hour.")
    effective_from: Day | None = None
    effective_to: Day | None = None


class NewRate(RateChanges):
    id: Id = Field(UNSET, description="Changes that rate instead, as a PATCH does.")


class RateQuery(Paging):
    member_id: Id = UNSET
    client_id: Id = UNSET
    project_id: Id = UNSET
    service_id: Id = UNSET
    grade_id: Id = UNSET
    currency: Currency = UNSET


def show(actor: Member, rate: Rate) -> ShownRate:
    kinds = ["bill_rate", "cost_rate"] if actor.can(Permission.SEE_COSTS) else ["bill_rate"]
    return ShownRate.of(rate, **{kind: price(getattr(rate, kind), rate.currency) for kind in kinds})


@routes.add("GET", "time/rates", Permission.SEE_ALL_TIME)
def list_rates(request: ApiRequest, query: Query[RateQuery]) -> Listing[ShownRate]:
    """The broadest first. An accountant sees no cost, and no row that holds only one."""
    return query.page(rates_of(request.member), lambda rates: (show(request.member, each) for each in rates))


@routes.add(
    "POST", "time/rates", Permission.SET_RATES, creates=True, response={200: ShownRate, 201: ShownRate}
)
def save_rate(request: ApiRequest, body: NewRate) -> Any:
    """The ids say what it applies to. With none, it is the firm's rate."""
    actor = request.member
    if body.id is not None:
        return show(actor, services.update_rate(actor=actor, rate_id=body.id, **body.given(but=["id"])))
    scope = Scope(body.member_id, body.client_id, body.project_id, body.service_id, body.grade_id)
    return Status(
        201, show(actor, services.save_rate(actor=actor, scope=scope, **body.given(but=Scope._fields)))
    )


@routes.add("GET", "time/rates/{int:rate_id}", Permission.SEE_ALL_TIME)
def get_rate(request: ApiRequest, rate_id: int) -> ShownRate:
    return show(request.member, find(rates_of(request.member), pk=rate_id))


@routes.add("PATCH", "time/rates/{int:rate_id}", Permission.SET_RATES)
def change_rate(request: ApiRequest, rate_id: int, body: RateChanges) -> ShownRate:
    """Reprices all unlocked time that it covers. For a rise, add a rate with a later `effective_from`."""
    return show(request.member, services.update_rate(actor=request.member, rate_id=rate_id, **body.given()))


@routes.add("DELETE", "time/rates/{int:rate_id}", Permission.SET_RATES)
def delete_rate(request: ApiRequest, rate_id: int) -> None:
    services.delete_rate(actor=request.member, rate_id=rate_id)
