"""The quantity, unit price and amount of a line of time."""

from collections.abc import Mapping
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from django.utils.translation import gettext as _

from invup.money import (
    DayRate,
    decimal_places,
    exact_value,
    multiply,
    round_money,
    round_to,
    units_in,
)
from invup.text.strings import shorten

MIN_QUANTITY_PLACES = 2
_TITLE_LENGTH = 200
MAX_QUANTITY_PLACES = 8


class Unit(StrEnum):
    HOUR = "hour"
    DAY = "day"
    PIECE = "piece"


class Figures(NamedTuple):
    quantity: Decimal
    unit: Unit
    unit_price: Decimal
    amount: Decimal

    @property
    def unit_suffix(self) -> str:
        return unit_suffix(self.quantity, self.unit)


def lump(amount: Decimal) -> Figures:
    return Figures(Decimal(1), Unit.PIECE, amount, amount)


def figures_for(seconds_by_rate: Mapping[Decimal, int], currency: str) -> Figures:
    """Rounded once, on the exact sum. Quantity x unit price always rounds to the amount."""
    amount = round_money(exact_value((seconds, rate) for rate, seconds in seconds_by_rate.items()), currency)
    if measured := at_one_price(seconds_by_rate):
        exact, unit, price = measured
        if (quantity := quantity_at(exact, price, amount, currency)) is not None:
            return Figures(quantity, unit, price, amount)
    return lump(amount)


def at_one_price(seconds_by_rate: Mapping[Decimal, int]) -> tuple[Fraction, Unit, Decimal] | None:
    """The exact quantity, its unit and its price, if all of the time shares the last two."""
    prices = {(isinstance(rate, DayRate), Decimal(rate)) for rate in seconds_by_rate}
    if len(prices) != 1:
        return None
    [(in_days, price)] = prices
    first, *others = (units_in(seconds, rate) for rate, seconds in seconds_by_rate.items())
    return sum(others, first), Unit.DAY if in_days else Unit.HOUR, price


def quantity_at(exact: Fraction, price: Decimal, amount: Decimal, currency: str) -> Decimal | None:
    return shortest_factor(exact, price, amount, currency, least_places=MIN_QUANTITY_PLACES)


def unit_suffix(quantity: Decimal, unit: str, *, space: str = " ") -> str:
    """What follows a line's quantity, as in "2.5 days"."""
    if unit == Unit.DAY:
        return space + (_("day") if abs(quantity) == 1 else _("days"))
    return space + _("h") if unit == Unit.HOUR else ""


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


def title_of(name: str) -> str:
    """The first line of a line's text."""
    return shorten(name.partition("\n")[0].strip(), _TITLE_LENGTH)
