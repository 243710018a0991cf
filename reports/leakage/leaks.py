"""What the leakage page lists."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from invup.money import ZERO

# How far back the lists look that are not limited to unbilled time.
WINDOW_DAYS = 90

Amounts = Sequence[tuple[Decimal, str]]


class Fix(NamedTuple):
    label: str
    url: str
    in_dialog: bool = False


class Leak(NamedTuple):
    name: str
    detail: str
    seconds: int
    amounts: Amounts
    fix: Fix


@dataclass(frozen=True)
class Section:
    """Its figures cover every leak, also when only the first are listed."""

    leaks: list[Leak]
    count: int
    seconds: int
    amounts: Amounts

    @classmethod
    def of(cls, leaks: Iterable[Leak]) -> "Section":
        """The most time first, as amounts in different currencies cannot be compared."""
        ordered = sorted(leaks, key=lambda leak: (-leak.seconds, leak.name, leak.detail))
        sums: dict[str, Decimal] = {}
        for value, currency in (amount for leak in ordered for amount in leak.amounts):
            sums[currency] = sums.get(currency, ZERO) + value
        amounts = [(value, currency) for currency, value in sorted(sums.items())]
        return cls(ordered, len(ordered), sum(leak.seconds for leak in ordered), amounts)
