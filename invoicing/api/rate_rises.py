from datetime import date
from decimal import Decimal

from ninja import Query
from pydantic import Field

from invoicing.rate_effect.effect import effect_of
from invoicing.rate_rises import services
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Figure, Ids, Number, amount, figure, price
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission
from rates.book import RateRow
from rates.editing.proposals import Proposal
from rates.editing.rise_services import fingerprint_of, plan_rise, raise_rates, rises_of
from rates.editing.rises import Rise
from rates.models import RateRise
from rates.units import RateUnit

routes = Routes("Rates")


class ShownRaisedRate(Shown):
    rate_id: int
    currency: str
    unit: RateUnit
    old_rate: Figure
    new_rate: Figure


class ShownRise(Shown):
    id: int
    effective_from: date
    percent: Figure | None
    amount: Figure | None
    step: Figure | None
    rates: list[ShownRaisedRate] = Field(description="The rates that it added.")


class ShownShift(Shown):
    currency: str
    before: Figure
    after: Figure


class RisePreview(Shown):
    rates: list[ShownRaisedRate] = Field(description="The chosen rates.")
    repriced_entries: int
    repriced_seconds: int
    unbilled: list[ShownShift] = Field(description="What the drafts that would change come to.")
    locked_entries: int = Field(description="Unbilled entries that would move, but for their lock.")
    fingerprint: str


class NewRise(Body):
    rate_ids: Ids = Field(description="Bill rates that are in force on `effective_from`.")
    effective_from: Day
    percent: Number | None = None
    amount: Number | None = Field(
        None, description="Instead of `percent`, for rates of one currency and unit."
    )
    step: Number | None = Field(None, description="New rates are rounded to its nearest multiple.")
    fingerprint: str = Field(UNSET, description="A preview's. The rise is refused if it would now differ.")

    def rise(self) -> Rise:
        return Rise(self.effective_from, self.percent, self.amount, self.step)


def _raised(row: RateRow, old: Decimal, new: Decimal) -> ShownRaisedRate:
    rates = {"old_rate": price(old, row.currency), "new_rate": price(new, row.currency)}
    return ShownRaisedRate.of(row, rate_id=row.id, **rates)


def show(rise: RateRise) -> ShownRise:
    return ShownRise.of(
        rise,
        **{name: figure(getattr(rise, name)) for name in ("percent", "amount", "step")},
        rates=[_raised(each.rate.row, each.old_rate, each.new_rate) for each in rise.raised_rates.all()],
    )


@routes.add("POST", "time/rates/rises/preview", Permission.SET_RATES)
def preview_rise(request: ApiRequest, body: NewRise) -> RisePreview:
    """The old and new rates, and what they would do to unbilled work. Nothing is saved."""
    planned = plan_rise(request.member, body.rate_ids, body.rise())
    proposal = Proposal([each.change for each in planned if each.change])
    effect = effect_of(request.member, proposal, request.today)
    return RisePreview(
        rates=[_raised(each.row, each.old_rate, each.new_rate) for each in planned],
        repriced_entries=effect.repriced.entries,
        repriced_seconds=effect.repriced.seconds,
        unbilled=[
            ShownShift(currency=code, before=amount(before, code), after=amount(after, code))
            for code, before, after in effect.repriced.shifts
        ],
        locked_entries=effect.held_by_locks,
        fingerprint=fingerprint_of(planned),
    )


@routes.add("GET", "time/rates/rises", Permission.SET_RATES)
def list_rises(request: ApiRequest, query: Query[Paging]) -> Listing[ShownRise]:
    """The latest first."""
    return query.page(rises_of(request.member), lambda rises: map(show, rises))


@routes.add("POST", "time/rates/rises", Permission.SET_RATES, creates=True)
def create_rise(request: ApiRequest, body: NewRise) -> ShownRise:
    """Adds a rate from that day for each chosen one that would change, all or nothing."""
    actor = request.member
    rise = raise_rates(actor=actor, rate_ids=body.rate_ids, rise=body.rise(), shown=body.fingerprint)
    return show(rises_of(actor).get(pk=rise.pk))


@routes.add("GET", "time/rates/rises/{int:rise_id}", Permission.SET_RATES)
def get_rise(request: ApiRequest, rise_id: int) -> ShownRise:
    return show(find(rises_of(request.member), pk=rise_id))


@routes.add("DELETE", "time/rates/rises/{int:rise_id}", Permission.SET_RATES)
def take_back_rise(request: ApiRequest, rise_id: int) -> None:
    """Removes the rates that it added. It is refused while time is locked or invoiced at one of them."""
    services.take_back_rise(actor=request.member, rise_id=rise_id)
