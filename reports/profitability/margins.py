"""Revenue, cost and margin: exact while they are added up, and rounded once."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from invup.money import SECONDS_PER_HOUR, ZERO, Money, round_money, round_to, sum_by_currency, worth_of


class Margin(NamedTuple):
    """Amounts are in `currency`, the home currency, apart from `unconverted`."""

    entries: int
    seconds: int
    revenue: Decimal
    # Revenue that has no exchange rate for its work date, with its currency.
    unconverted: list[tuple[Decimal, str]]
    cost: Decimal
    expenses: Decimal
    unknown_cost_entries: int
    without_rate: int
    currency: str = ""
    # Expenses that have no exchange rate for their dates.
    unconverted_expenses: Sequence[Money] = ()

    @property
    def margin(self) -> Decimal | None:
        if self.unconverted or self.unconverted_expenses:
            return None
        return self.revenue - self.cost - self.expenses

    @property
    def revenue_money(self) -> Money:
        return Money(self.revenue, self.currency)

    @property
    def cost_money(self) -> Money:
        return Money(self.cost, self.currency)

    @property
    def expenses_money(self) -> Money:
        return Money(self.expenses, self.currency)

    @property
    def margin_money(self) -> Money | None:
        return None if self.margin is None else Money(self.margin, self.currency)

    @property
    def unconverted_money(self) -> list[Money]:
        return [Money(*pair) for pair in self.unconverted]

    @property
    def margin_percent(self) -> Decimal | None:
        if self.margin is None or not self.revenue:
            return None
        return round_to(Fraction(self.margin) * 100 / Fraction(self.revenue), 1)

    @property
    def effective_rate(self) -> Decimal | None:
        """Revenue for each hour worked."""
        if self.unconverted or not self.seconds:
            return None
        return round_money(Fraction(self.revenue) * SECONDS_PER_HOUR / self.seconds, self.currency)

    @property
    def is_loss(self) -> bool:
        return (self.margin or ZERO) < 0


@dataclass
class MarginSums:
    """Revenue and cost are seconds x hourly rate."""

    entries: int = 0
    seconds: int = 0
    revenue: Fraction = Fraction()
    unconverted: dict[str, Fraction] = field(default_factory=dict)
    cost: Fraction = Fraction()
    expenses: Decimal = ZERO
    unknown_cost_entries: int = 0
    without_rate: int = 0
    unconverted_expenses: list[Money] = field(default_factory=list)

    def add(self, other: "MarginSums") -> None:
        for name, value in vars(other).items():
            if value and name not in ("unconverted", "unconverted_expenses"):
                own = getattr(self, name)
                setattr(self, name, own + value if own else value)  # Adding fractions is slow.
        self.unconverted_expenses += other.unconverted_expenses
        for currency, value in other.unconverted.items():
            self.add_unconverted(currency, value)

    def add_unconverted(self, currency: str, value: Fraction) -> None:
        self.unconverted[currency] = self.unconverted.get(currency, 0) + value

    def rounded(self, home: str) -> Margin:
        return Margin(
            self.entries,
            self.seconds,
            worth_of(self.revenue, home),
            [(worth_of(value, currency), currency) for currency, value in sorted(self.unconverted.items())],
            worth_of(self.cost, home),
            round_money(self.expenses, home),
            self.unknown_cost_entries,
            self.without_rate,
            home,
            sum_by_currency(self.unconverted_expenses),
        )
