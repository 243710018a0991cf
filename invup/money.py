"""Exact arithmetic on money and time."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise

from babel.numbers import get_currency_precision, list_currencies

SECONDS_PER_HOUR = 3600
RATE_PLACES = 4
MAX_RATE = Decimal("999999999.9999")
MAX_AMOUNT = Decimal(10**13)
ZERO = Decimal(0)


@cache
def decimal_places(currency: str) -> int:
    return get_currency_precision(currency)


@cache
def known_currencies() -> frozenset[str]:
    return frozenset(list_currencies())


def round_to(value: Decimal | Fraction, places: int) -> Decimal:
    """Round halves away from zero. Fractions keep thirds of an hour exact until this point."""
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(f"{units if numerator >= 0 else -units}e-{places}")


def round_money(value: Decimal | Fraction, currency: str) -> Decimal:
    return round_to(value, decimal_places(currency))


def hours_in(seconds: int) -> Fraction:
    return Fraction(seconds, SECONDS_PER_HOUR)


def exact_value(time_at_rates: Iterable[tuple[int, Decimal]]) -> Fraction:
    """The unrounded sum of seconds x hourly rate."""
    return Fraction(sum((seconds * rate for seconds, rate in time_at_rates), ZERO)) / SECONDS_PER_HOUR


def value_of(seconds: int, rate: Decimal, currency: str) -> Decimal:
    return round_money(exact_value([(seconds, rate)]), currency)


def multiply(quantity: Decimal, unit_price: Decimal, currency: str) -> Decimal:
    return round_money(Fraction(quantity) * Fraction(unit_price), currency)


def percent_of(amount: Decimal, percent: Decimal, currency: str) -> Decimal:
    return round_money(Fraction(amount) * Fraction(percent) / 100, currency)


def share_out(amount: Decimal, weights: Sequence[Decimal | Fraction], currency: str) -> list[Decimal]:
    """Split in proportion. The running sum is what is rounded, so the shares add up to the amount."""
    if not amount:
        return [ZERO] * len(weights)
    running = [Fraction(), *accumulate(Fraction(weight) for weight in weights)]
    reached = [round_money(Fraction(amount) * weight / running[-1], currency) for weight in running]
    return [after - before for before, after in pairwise(reached)]


def trim(value: Decimal, at_least: int) -> Decimal:
    """Drop the zeros that a database column pads with, down to a number of decimals."""
    needed = len(f"{value:f}".partition(".")[2].rstrip("0"))
    return round_to(value, max(needed, at_least))
