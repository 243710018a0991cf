"""What the leakage page lists."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from invup.money import Money, sum_by_currency

# How far back the lists look that are not limited to unbilled time.
WINDOW_DAYS = 90


class Fix(NamedTuple):
    label: str
    url: str
    in_dialog: bool = False


class Leak(NamedTuple):
    name: str
    detail: str
    seconds: int
    amounts: Sequence[Money]
    fix: Fix


@dataclass(frozen=True)
class Section:
    """Its figures cover every leak, also when only the first are listed."""

    leaks: list[Leak]
    count: int
    seconds: int
    amounts: Sequence[Money]

    @classmethod
    def of(cls, leaks: Iterable[Leak]) -> "Section":
        """The most time first, as amounts in different currencies cannot be compared."""
        ordered = sorted(leaks, key=lambda leak: (-leak.seconds, leak.name, leak.detail))
        amounts = sum_by_currency(amount for leak in ordered for amount in leak.amounts)
        return cls(ordered, len(ordered), sum(leak.seconds for leak in ordered), amounts)
