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
        if (hours := _hours_that_multiply_out(seconds, rate, amount, currency)) is not None:
            return Figures(hours, Unit.HOUR, rate, amount)
    return lump(amount)


def _hours_that_multiply_out(seconds: int, rate: Decimal, amount: Decimal, currency: str) -> Decimal | None:
    """None only at rates so large that eight decimals of an hour are coarser than the currency."""
    hours = hours_in(seconds)
    on_a_half = (hours * Fraction(rate) * 10 ** decimal_places(currency)).denominator == 2
    for places in range(MIN_QUANTITY_PLACES, MAX_QUANTITY_PLACES + 1):
        candidates = [round_to(hours, places)]
        if on_a_half:
            # Hours that were rounded down fall just short of the half, at any number of decimals.
            candidates.append(Decimal(ceil(hours * 10**places)).scaleb(-places))
        for quantity in candidates:
            if multiply(quantity, rate, currency) == amount:
                return quantity
    return None
