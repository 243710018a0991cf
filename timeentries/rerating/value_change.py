from collections import Counter, defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from invup.money import ZERO, Money, exact_value, round_money


class Shift(NamedTuple):
    currency: str
    before: Decimal
    after: Decimal

    @property
    def difference(self) -> Decimal:
        return self.after - self.before

    @property
    def before_money(self) -> Money:
        return Money(self.before, self.currency)

    @property
    def after_money(self) -> Money:
        return Money(self.after, self.currency)

    @property
    def difference_money(self) -> Money:
        return self.after_money - self.before_money


@dataclass
class ValueChange:
    """Some time, and what it is worth before and after a change."""

    entries: int = 0
    seconds: int = 0
    _at_rates: dict[tuple[str, bool], Counter[Decimal]] = field(default_factory=lambda: defaultdict(Counter))

    def add(
        self,
        entries: int,
        seconds: int,
        before: tuple[Decimal | None, str],
        after: tuple[Decimal | None, str],
    ) -> None:
        """Each price is a rate and its currency."""
        self.entries += entries
        self.seconds += seconds
        for is_after, (rate, currency) in ((False, before), (True, after)):
            self._at_rates[currency, is_after][rate or ZERO] += seconds

    @property
    def shifts(self) -> list[Shift]:
        """One for each currency, rounded once."""
        currencies = sorted({currency for currency, _ in self._at_rates})
        return [Shift(code, self._value(code, False), self._value(code, True)) for code in currencies]

    def _value(self, currency: str, is_after: bool) -> Decimal:
        at_rates = self._at_rates[currency, is_after]
        return round_money(exact_value((seconds, rate) for rate, seconds in at_rates.items()), currency)
