"""Exact arithmetic on money and time."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import lcm
from operator import attrgetter
from typing import Any

import moneyed
from babel.numbers import list_currencies

from invup.currencies import USUAL_DECIMALS, current_decimals

SECONDS_PER_HOUR = 3600
RATE_PLACES = 4
MAX_RATE = Decimal("999999999.9999")
MAX_AMOUNT = Decimal(10**13)
ZERO = Decimal(0)


def decimal_places(currency: str) -> int:
    """Inside a firm, the answer is that firm's, so it must not be cached."""
    return current_decimals().get(currency, USUAL_DECIMALS)


@cache
def known_currencies() -> frozenset[str]:
    return frozenset(list_currencies())


def _register_currencies() -> None:
    """py-moneyed lacks some that Invup accepts, such as XCG and ZWG."""
    for code in known_currencies() - moneyed.CURRENCIES.keys():
        moneyed.add_currency(code, numeric=None, sub_unit=10 ** decimal_places(code))


_register_currencies()


class Money(moneyed.Money):
    """An amount in a currency. Adding or ordering two currencies raises `TypeError`.

    It extends the class that django-money builds on and accepts. django-money's own cannot be imported
    without Django's settings, which the pure rules do without.
    """

    @classmethod
    def rounded(cls, value: Decimal | Fraction, currency: str) -> "Money":
        return cls(round_money(value, currency), currency)

    @property
    def code(self) -> str:
        """As a column holds it. `currency` is an object, which never equals text."""
        return self.currency.code

    def round(self, ndigits: int | None = 0) -> "Money":
        """The inherited method rounds halves to even."""
        return Money(round_to(self.amount, ndigits or 0), self.currency)


class MoneyOf:
    """A read-only `Money` view of a `Decimal` attribute, as in `total_money = MoneyOf("total")`."""

    def __init__(self, amount: str, currency: str = "currency") -> None:
        self._read = attrgetter(amount, currency)

    def __get__(self, instance: Any, owner: type | None = None) -> Money:
        return self if instance is None else Money(*self._read(instance))  # type: ignore[return-value]


class OptionalMoneyOf(MoneyOf):
    """For an amount that may be None, which is not zero."""

    def __get__(self, instance: Any, owner: type | None = None) -> Money | None:  # type: ignore[override]
        is_missing = instance is not None and self._read(instance)[0] is None
        return None if is_missing else super().__get__(instance, owner)


def sum_by_currency(amounts: Iterable[Money]) -> list[Money]:
    """One sum for each currency, in the order of their codes."""
    sums: dict[str, Money] = {}
    for each in amounts:
        sums[each.code] = sums[each.code] + each if each.code in sums else each
    return [sums[code] for code in sorted(sums)]


def as_pairs(amounts: Iterable[Money]) -> list[tuple[Decimal, str]]:
    """For the public names that give an amount as a `Decimal` beside its code."""
    return [(each.amount, each.code) for each in amounts]


def round_to(value: Decimal | Fraction, places: int) -> Decimal:
    """Round halves away from zero. Fractions keep thirds of an hour exact until this point."""
    return _round_ratio(*value.as_integer_ratio(), places)


def _round_ratio(numerator: int, denominator: int, places: int) -> Decimal:
    """The denominator is positive."""
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(f"{units if numerator >= 0 else -units}e-{places}")


def round_money(value: Decimal | Fraction, currency: str) -> Decimal:
    return round_to(value, decimal_places(currency))


def hours_in(seconds: int) -> Fraction:
    return Fraction(seconds, SECONDS_PER_HOUR)


def exact_value(time_at_rates: Iterable[tuple[int, Decimal]]) -> Fraction:
    """The unrounded sum of seconds x hourly rate."""
    numerator, denominator = sum((seconds * rate for seconds, rate in time_at_rates), ZERO).as_integer_ratio()
    return Fraction(numerator, denominator * SECONDS_PER_HOUR)


def value_of(seconds: int, rate: Decimal, currency: str) -> Decimal:
    return round_money(exact_value([(seconds, rate)]), currency)


def multiply(quantity: Decimal, unit_price: Decimal, currency: str) -> Decimal:
    (top, bottom), (price_top, price_bottom) = quantity.as_integer_ratio(), unit_price.as_integer_ratio()
    return _round_ratio(top * price_top, bottom * price_bottom, decimal_places(currency))


def percent_of(amount: Decimal, percent: Decimal, currency: str) -> Decimal:
    return round_money(Fraction(amount) * Fraction(percent) / 100, currency)


def share_out(amount: Decimal, weights: Sequence[Decimal | Fraction], currency: str) -> list[Decimal]:
    """Split in proportion. The running sum is what is rounded, so the shares add up to the amount."""
    if not amount:
        return [ZERO] * len(weights)
    # In whole numbers, which are as exact as fractions and several times as fast.
    ratios = [weight.as_integer_ratio() for weight in weights]
    common = lcm(*(denominator for _, denominator in ratios))
    running = [0, *accumulate(numerator * (common // denominator) for numerator, denominator in ratios)]
    (top, bottom), whole, places = amount.as_integer_ratio(), running[-1], decimal_places(currency)
    reached = [_round_ratio(top * part * whole, bottom * whole**2, places) for part in running]
    return [after - before for before, after in pairwise(reached)]


def trim(value: Decimal, at_least: int) -> Decimal:
    """Drop the zeros that a database column pads with, down to a number of decimals."""
    needed = len(f"{value:f}".partition(".")[2].rstrip("0"))
    return round_to(value, max(needed, at_least))
