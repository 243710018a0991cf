from collections.abc import Iterator
from datetime import date
from typing import Any

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Figure, Id, Name, Number, Whole, amount, figure, price
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown, rows_among
from invup.db.finding import find
from invup.firms.queries import members_of
from invup.models import Member
from invup.refusals import Invalid
from invup.roles import Permission
from rates.queries import clients_of
from reports.planning.deals import services
from reports.planning.deals.models import Deal, Stage
from reports.planning.deals.queries import deals_for, projections_of

routes = Routes("Deals")


class ShownPlannedTime(Shown):
    member_id: int
    seconds: int


class ShownDeal(Shown):
    id: int
    client_id: int
    name: str
    value: Figure
    currency: str
    stage: Stage
    closed_on: date | None
    project_id: int | None
    plan: list[ShownPlannedTime]
    cost: Figure | None = Field(UNSET, description="Projected, in the home currency. Null is unknown.")
    margin: Figure | None = UNSET
    margin_percent: Figure | None = UNSET


class PlannedTime(Body):
    member_id: Id
    seconds: Whole


class DealChanges(Body):
    shown_as = ShownDeal

    name: Name = UNSET
    value: Number = Field(UNSET, description="In the client's currency.")
    plan: list[PlannedTime] = Field(UNSET, max_length=1000, description="Replaces the whole plan.")

    def values(self, actor: Member) -> dict[str, Any]:
        values = self.given(client=clients_of(actor))
        if "plan" in values:
            seconds = {part.member_id: part.seconds for part in self.plan}
            if len(seconds) < len(self.plan):
                raise Invalid("Name each member once.", field="plan")
            values["plan"] = {
                each: seconds[each.pk] for each in rows_among(members_of(actor), seconds, "plan")
            }
        return values


class NewDeal(DealChanges):
    client_id: Id
    name: Name
    value: Number


class Winning(Body):
    budget_in_hours: bool = Field(default=False, description="Budget the planned hours, not the value.")


WITH_ITS_VALUE = Winning()


class DealQuery(Paging):
    client_id: Id = UNSET
    stage: Stage = UNSET


def show_each(request: ApiRequest, deals: list[Deal]) -> Iterator[ShownDeal]:
    home = request.member.firm.currency
    projections = projections_of(request.member, deals, request.today)
    for deal in deals:
        costs = {}
        if projection := projections.get(deal.pk):
            costs = {
                "cost": price(projection.cost, home),
                "margin": price(projection.margin, home),
                "margin_percent": figure(projection.margin_percent, 1),
            }
        plan = ShownPlannedTime.of_each(deal.plan.all())
        yield ShownDeal.of(deal, value=amount(deal.value, deal.currency), plan=plan, **costs)


@routes.add("GET", "deals", Permission.INVOICE)
def list_deals(request: ApiRequest, query: Query[DealQuery]) -> Listing[ShownDeal]:
    """Open ones first. An accountant gets no cost or margin."""
    return query.page(deals_for(request.member), lambda deals: show_each(request, deals))


@routes.add("POST", "deals", Permission.MANAGE_FIRM, creates=True)
def create_deal(request: ApiRequest, body: NewDeal) -> ShownDeal:
    values: dict[str, Any] = {"plan": {}} | body.values(request.member)
    return get_deal(request, services.create_deal(actor=request.member, **values).pk)


@routes.add("GET", "deals/{int:deal_id}", Permission.INVOICE)
def get_deal(request: ApiRequest, deal_id: int) -> ShownDeal:
    return next(show_each(request, [find(deals_for(request.member), pk=deal_id)]))


@routes.add("PATCH", "deals/{int:deal_id}", Permission.MANAGE_FIRM)
def change_deal(request: ApiRequest, deal_id: int, body: DealChanges) -> ShownDeal:
    """Only while it is open."""
    services.update_deal(actor=request.member, deal_id=deal_id, **body.values(request.member))
    return get_deal(request, deal_id)


@routes.add("DELETE", "deals/{int:deal_id}", Permission.MANAGE_FIRM)
def delete_deal(request: ApiRequest, deal_id: int) -> None:
    services.delete_deal(actor=request.member, deal_id=deal_id)


@routes.add("POST", "deals/{int:deal_id}/win", Permission.MANAGE_FIRM)
def win_deal(request: ApiRequest, deal_id: int, body: Winning = WITH_ITS_VALUE) -> ShownDeal:
    """Makes its project and budget. Winning it again changes nothing."""
    services.win_deal(actor=request.member, deal_id=deal_id, today=request.today, **body.given())
    return get_deal(request, deal_id)


@routes.add("POST", "deals/{int:deal_id}/lose", Permission.MANAGE_FIRM)
def lose_deal(request: ApiRequest, deal_id: int) -> ShownDeal:
    services.lose_deal(actor=request.member, deal_id=deal_id, today=request.today)
    return get_deal(request, deal_id)


@routes.add("POST", "deals/{int:deal_id}/reopen", Permission.MANAGE_FIRM)
def reopen_deal(request: ApiRequest, deal_id: int) -> ShownDeal:
    services.reopen_deal(actor=request.member, deal_id=deal_id)
    return get_deal(request, deal_id)
