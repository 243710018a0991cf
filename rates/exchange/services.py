from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db import connection, transaction

from invup.audit.models import Area
from invup.audit.services import record
from invup.db import advisory_locks
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.models import Firm, Member
from invup.money import known_currencies, round_to
from invup.refusals import Invalid, Unconfirmed
from invup.roles import Permission
from invup.text import formats
from rates.editing.checks import check_day
from rates.exchange.converter import EURO, Quote
from rates.exchange.ecb import read_quotes
from rates.exchange.queries import between, exchange_rates_of, last_rate
from rates.models import MAX_UNITS, MIN_UNITS, UNITS_PLACES, ExchangeRate, Origin, equation

# Small enough to catch a rate near 1.1 that is typed the wrong way round.
FAR_FACTOR = Fraction(6, 5)


class Stored(NamedTuple):
    """What became of a file's rates."""

    first: date
    last: date
    added: int
    corrected: int
    unchanged: int
    # Rates that were entered by hand, and stay in place of the file's.
    kept: int

    def __str__(self) -> str:
        days = " to ".join(dict.fromkeys(map(formats.day, (self.first, self.last))))
        counts = {
            "added": self.added,
            "corrected": self.corrected,
            "already there": self.unchanged,
            "left as entered by hand": self.kept,
        }
        outcome = ", ".join(f"{formats.number(count)} {what}" for what, count in counts.items() if count)
        return f"exchange rates for {days}: {outcome}"


@transaction.atomic
def set_exchange_rate(
    *, actor: Member, day: date, currency: str, units: Decimal, base: str = EURO, ask_if_far: bool = False
) -> ExchangeRate:
    """Replaces that day's rate between the two currencies, whichever way round it was given."""
    actor.require(Permission.SET_RATES)
    known = known_currencies()
    cleaned(ExchangeRate, {"base": base, "currency": currency}, base=known, currency=known)
    _check(Quote(day, base, currency, units))
    if ask_if_far:
        _ask_if_far(actor.firm, Quote(day, base, currency, units))
    _take_turn(actor.firm)
    earlier = ExchangeRate.objects.filter(between(base, currency), firm=actor.firm, day=day).first()
    rate = ExchangeRate(
        pk=earlier.pk if earlier else None,
        firm=actor.firm,
        day=day,
        base=base,
        currency=currency,
        units=units,
        origin=Origin.MANUAL,
    )
    rate.save()
    instead = f", in place of {earlier}" if earlier else ""
    record(actor, Area.RATE, f"Set the exchange rate for {formats.day(day)} to {rate}{instead}", rate)
    return rate


@transaction.atomic
def delete_exchange_rate(*, actor: Member, rate_id: int) -> None:
    """Invoices keep their own copy."""
    actor.require(Permission.SET_RATES)
    _take_turn(actor.firm)
    rate = find(exchange_rates_of(actor), pk=rate_id)
    record(actor, Area.RATE, f"Deleted the exchange rate for {formats.day(rate.day)}, {rate}", rate)
    rate.delete()


@transaction.atomic
def upload_exchange_rates(*, actor: Member, content: bytes) -> Stored:
    actor.require(Permission.SET_RATES)
    try:
        quotes = read_quotes(content)
    except Invalid as refusal:
        raise Invalid(refusal.message, field="file") from None
    stored = _store(actor.firm, quotes, Origin.UPLOAD)
    if stored.added or stored.corrected:
        record(actor, Area.RATE, f"Uploaded {stored}", actor.firm)
    return stored


@transaction.atomic
def store_fetched_rates(*, firm: Firm, content: bytes) -> None:
    stored = _store(firm, read_quotes(content), Origin.FEED)
    if stored.added or stored.corrected:
        record(firm, Area.RATE, f"Fetched {stored}", firm)


def _ask_if_far(firm: Firm, quote: Quote) -> None:
    last = last_rate(firm, quote.base, quote.currency, quote.day)
    if last and not 1 / FAR_FACTOR <= Fraction(quote.units) / last.factor <= FAR_FACTOR:
        typed = formats.number(quote.units, grouped=False)
        known = equation(quote.base, last.short_factor, quote.currency)
        raise Unconfirmed(
            f"{typed} is far from the rate {known}, of {formats.day(last.day)}. "
            "Check the figure, and which currency comes first."
        )


def _check(quote: Quote) -> None:
    if quote.base == quote.currency:
        raise Invalid("Choose two different currencies.", field="currency")
    check_day(quote.day, "day")
    if not MIN_UNITS <= quote.units <= MAX_UNITS or quote.units != round_to(quote.units, UNITS_PLACES):
        limits = f"from {formats.number(MIN_UNITS)} to {formats.number(MAX_UNITS)}"
        raise Invalid(f"Enter a rate {limits}, with at most {UNITS_PLACES} decimals.", field="units")


def _take_turn(firm: Firm) -> None:
    advisory_locks.acquire("exchange rates", [firm.pk])


def _store(firm: Firm, quotes: Sequence[Quote], origin: Origin) -> Stored:
    _take_turn(firm)
    first, last = min(quote.day for quote in quotes), max(quote.day for quote in quotes)
    rows = ExchangeRate.objects.filter(firm=firm, day__range=(first, last))
    by_hand, units = set(), {}
    for *columns, row_origin in rows.values_list(*Quote._fields, "origin"):
        day, base, currency, value = columns
        if row_origin == Origin.MANUAL:
            by_hand |= {(day, base, currency), (day, currency, base)}
        else:
            units[day, base, currency] = value
    free = [quote for quote in quotes if quote[:3] not in by_hand]
    changed = [quote for quote in free if units.get(quote[:3]) != quote.units]
    if changed:
        _write(firm, changed, origin)
    corrected = sum(quote[:3] in units for quote in changed)
    return Stored(
        first, last, len(changed) - corrected, corrected, len(free) - len(changed), len(quotes) - len(free)
    )


def _write(firm: Firm, quotes: Sequence[Quote], origin: Origin) -> None:
    # Arrays, as the ECB's history has over 200,000 rates.
    with connection.cursor() as cursor:
        cursor.execute(
            """
            INSERT INTO rates_exchangerate (firm_id, origin, day, base, currency, units)
            SELECT %s, %s, * FROM unnest(%s::date[], %s::text[], %s::text[], %s::numeric[])
            ON CONFLICT (firm_id, day, least(base, currency), greatest(base, currency))
            DO UPDATE SET units = excluded.units, origin = excluded.origin
            """,
            [firm.pk, origin.value, *map(list, zip(*quotes, strict=True))],
        )
