from datetime import date
from typing import Annotated

from ninja import Query
from pydantic import BaseModel, Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Figure, Number, figure
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.refusals import Invalid
from invup.roles import Permission
from rates.exchange import services
from rates.exchange.converter import EURO
from rates.exchange.queries import exchange_rates_of, required_rates
from rates.models import ExchangeRate, Origin

routes = Routes("Exchange rates")


class ShownExchangeRate(Shown):
    id: int
    date: date
    base: str
    currency: str
    units: Figure = Field(description="Of `currency`, for one of `base`.")
    origin: Origin


class NewExchangeRate(Body):
    shown_as = ShownExchangeRate

    date: Day
    base: Currency = EURO
    currency: Currency
    units: Annotated[Number, Field(examples=["1.1684"])]


class ExchangeRateQuery(Paging):
    lookups = {"date_from": "day__gte", "date_to": "day__lte"}

    base: Currency = UNSET
    currency: Currency = UNSET
    date_from: Day = UNSET
    date_to: Day = UNSET


class EcbFile(Body):
    content: str = Field(description="The text of one of the ECB's CSV or XML files.")


class ShownUpload(Shown):
    first: date
    last: date
    added: int
    corrected: int
    unchanged: int
    kept: int = Field(description="Entered by hand, and left in place of the file's.")


class ConversionQuery(BaseModel):
    source: Currency
    target: Currency
    date: Day


class ShownRateInForce(Shown):
    exchange_rate: Figure = Field(description="Of `target`, for one of `source`, as an invoice would use it.")
    exchange_date: date


@routes.add("GET", "exchange-rates", Permission.SEE_ALL_TIME)
def list_exchange_rates(request: ApiRequest, query: Query[ExchangeRateQuery]) -> Listing[ShownExchangeRate]:
    """The newest first."""
    return query.page(exchange_rates_of(request.member), lambda page: map(_show, page))


@routes.add("POST", "exchange-rates", Permission.SET_RATES, creates=True)
def set_exchange_rate(request: ApiRequest, body: NewExchangeRate) -> ShownExchangeRate:
    """Replaces that day's rate between the two currencies."""
    rate = services.set_exchange_rate(
        actor=request.member, day=body.date, base=body.base, currency=body.currency, units=body.units
    )
    return _show(rate)


@routes.add("POST", "exchange-rates/ecb", Permission.SET_RATES)
def upload_exchange_rates(request: ApiRequest, body: EcbFile) -> ShownUpload:
    try:
        stored = services.upload_exchange_rates(actor=request.member, content=body.content.encode())
    except Invalid as refusal:
        raise Invalid(refusal.message, field="content") from None
    return ShownUpload.of(stored)


@routes.add("GET", "exchange-rates/conversion", Permission.SEE_ALL_TIME)
def get_rate_in_force(request: ApiRequest, query: Query[ConversionQuery]) -> ShownRateInForce:
    """A missing or week-old rate is a 409."""
    firm = request.member.firm
    [exchange] = required_rates(firm, [query.source], query.target, query.date).values()
    return ShownRateInForce(exchange_rate=figure(exchange.short_factor), exchange_date=exchange.day)


@routes.add("DELETE", "exchange-rates/{int:exchange_rate_id}", Permission.SET_RATES)
def delete_exchange_rate(request: ApiRequest, exchange_rate_id: int) -> None:
    """Invoices that used it keep their copy."""
    services.delete_exchange_rate(actor=request.member, rate_id=exchange_rate_id)


def _show(rate: ExchangeRate) -> ShownExchangeRate:
    return ShownExchangeRate.of(rate, date=rate.day, units=figure(rate.units))
