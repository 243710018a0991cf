"""Exact arithmetic on money and time."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import lcm
from operator import attrgetter
from typing import Any, NoReturn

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


def worth_of(seconds_times_rate: Decimal | Fraction, currency: str) -> Decimal:
    """Rounds a sum of seconds x hourly rates to an amount."""
    numerator, denominator = seconds_times_rate.as_integer_ratio()
    return _round_ratio(numerator, denominator * SECONDS_PER_HOUR, decimal_places(currency))


def hours_in(seconds: int) -> Fraction:
    return Fraction(seconds, SECONDS_PER_HOUR)


class DayRate(Decimal):
    """A rate for a day of `day_seconds`. Any other `Decimal` rate is for an hour.

    It equals only the same rate for the same day, so time that is summed by rate keeps the units apart.
    Multiplying it raises `TypeError`, as that would take it for an hourly rate. Use `exact_value`.
    """

    day_seconds: int

    def __new__(cls, rate: Decimal, day_seconds: int) -> "DayRate":
        made = super().__new__(cls, rate)
        made.day_seconds = day_seconds
        return made

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DayRate) and self.day_seconds == other.day_seconds and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((super().__hash__(), self.day_seconds))

    def __repr__(self) -> str:
        return f"DayRate({self}, {self.day_seconds})"

    def __reduce__(self) -> Any:
        return DayRate, (Decimal(self), self.day_seconds)

    def __copy__(self) -> "DayRate":
        return self

    def __deepcopy__(self, memo: Any) -> "DayRate":
        return self

    def __mul__(self, other: object) -> NoReturn:
        raise TypeError("A day rate is not an hourly rate. Value its time with exact_value.")

    __rmul__ = __mul__


def rate_per(day_seconds: int | None, rate: Decimal) -> Decimal:
    """Joins the two columns that hold a rate. With no day's length, it is hourly."""
    return DayRate(rate, day_seconds) if day_seconds else rate


def day_seconds_of(rate: Decimal | None) -> int | None:
    return rate.day_seconds if isinstance(rate, DayRate) else None


def units_in(seconds: int, rate: Decimal) -> Fraction:
    """The hours or the days that the rate is charged for."""
    return Fraction(seconds, day_seconds_of(rate) or SECONDS_PER_HOUR)


def per_hour(rate: Decimal) -> Fraction:
    """Exact, for comparing and blending rates."""
    return Fraction(rate) * units_in(SECONDS_PER_HOUR, rate)


def exact_value(time_at_rates: Iterable[tuple[int, Decimal]]) -> Fraction:
    """The unrounded worth of seconds at hourly rates and day rates."""
    hourly = ZERO
    daily: dict[int, Decimal] = {}
    for seconds, rate in time_at_rates:
        if isinstance(rate, DayRate):
            daily[rate.day_seconds] = daily.get(rate.day_seconds, ZERO) + seconds * Decimal(rate)
        else:
            hourly += seconds * rate
    numerator, denominator = hourly.as_integer_ratio()
    value = Fraction(numerator, denominator * SECONDS_PER_HOUR)
    for day_seconds, worth in daily.items():
        value += Fraction(worth) / day_seconds
    return value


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
