"""The quantity, unit price and amount of a line of time."""

from collections.abc import Mapping
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from invup.money import decimal_places, exact_value, hours_in, multiply, round_money, round_to

MIN_QUANTITY_PLACES = 2
MAX_QUANTITY_PLACES = 8


class Unit(StrEnum):
    HOUR = "hour"
    PIECE = "piece"


class Figures(NamedTuple):
    quantity: Decimal
    unit: Unit
    unit_price: Decimal
    amount: Decimal


def lump(amount: Decimal) -> Figures:
    return Figures(Decimal(1), Unit.PIECE, amount, amount)


def figures_for(seconds_by_rate: Mapping[Decimal, int], currency: str) -> Figures:
    """Rounded once, on the exact sum. Quantity x unit price always rounds to the amount."""
    amount = round_money(exact_value((seconds, rate) for rate, seconds in seconds_by_rate.items()), currency)
    if len(seconds_by_rate) == 1:
        [(rate, seconds)] = seconds_by_rate.items()
        if (hours := hours_at(seconds, rate, amount, currency)) is not None:
            return Figures(hours, Unit.HOUR, rate, amount)
    return lump(amount)


def hours_at(seconds: int, rate: Decimal, amount: Decimal, currency: str) -> Decimal | None:
    return shortest_factor(hours_in(seconds), rate, amount, currency, least_places=MIN_QUANTITY_PLACES)


def shortest_factor(
    exact: Fraction, other: Decimal, amount: Decimal, currency: str, *, least_places: int
) -> Decimal | None:
    """`exact`, with the fewest decimals at which it times `other` still rounds to the amount, if eight do."""
    on_a_half = (exact * Fraction(other) * 10 ** decimal_places(currency)).denominator == 2
    for places in range(least_places, MAX_QUANTITY_PLACES + 1):
        candidates = [round_to(exact, places)]
        if on_a_half:
            # A factor that was rounded down falls just short of the half, at any number of decimals.
            candidates.append(Decimal(ceil(exact * 10**places)).scaleb(-places))
        for factor in candidates:
            if multiply(factor, other, currency) == amount:
                return factor
    return None
