"""Exchange rates between any two currencies, worked out exactly and in memory."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from invup.money import round_to, trim

EURO = "EUR"
# A rate serves its own day and the six after it.
LIFETIME = timedelta(days=7)
SHORT_DIGITS = 6
EXACT_DIGITS = 10


class Quote(NamedTuple):
    """On that day, one of `base` was worth `units` of `currency`."""

    day: date
    base: str
    currency: str
    units: Decimal


class Exchange(NamedTuple):
    """Multiply an amount by `factor` to convert it. `day` is that of the oldest quote used."""

    factor: Fraction
    day: date

    @property
    def short_factor(self) -> Decimal:
        """Fit to print: the factor itself where that is short, and otherwise six significant digits."""
        magnitude = (Decimal(self.factor.numerator) / self.factor.denominator).adjusted() + 1
        exact, short = (
            round_to(self.factor, max(digits - magnitude, 0)) for digits in (EXACT_DIGITS, SHORT_DIGITS)
        )
        return trim(exact if exact == self.factor else short, 0)


class Converter:
    def __init__(self, quotes: Iterable[Quote]) -> None:
        self._units = {(quote.base, quote.currency, quote.day): quote.units for quote in quotes}
        self._answers: dict[tuple[str, str, date], Exchange | None] = {}

    def rate(self, source: str, target: str, day: date) -> Exchange | None:
        """The newer of the pair's own quote and the cross through the euro. The pair's own wins a tie."""
        key = source, target, day
        if key not in self._answers:
            found = filter(None, [self._quoted(*key), self._through_euro(*key)])
            self._answers[key] = max(found, key=lambda exchange: exchange.day, default=None)
        return self._answers[key]

    def convert(self, amount: Decimal | Fraction, source: str, target: str, day: date) -> Fraction | None:
        """Not rounded, so that the caller can round once, on a sum."""
        exchange = self.rate(source, target, day)
        return None if exchange is None else Fraction(amount) * exchange.factor

    def _through_euro(self, source: str, target: str, day: date) -> Exchange | None:
        first, second = self._quoted(source, EURO, day), self._quoted(EURO, target, day)
        if first is None or second is None:
            return None
        return Exchange(first.factor * second.factor, min(first.day, second.day))

    def _quoted(self, source: str, target: str, day: date) -> Exchange | None:
        if source == target:
            return Exchange(Fraction(1), day)
        for age in range(LIFETIME.days):
            earlier = day - timedelta(age)
            if units := self._units.get((source, target, earlier)):
                return Exchange(Fraction(units), earlier)
            if units := self._units.get((target, source, earlier)):
                return Exchange(1 / Fraction(units), earlier)
        return None
