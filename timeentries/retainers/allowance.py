"""Shares out a retainer's hours. Its balance and its invoices both use this, so they agree."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple


class Given(NamedTuple):
    """What a period's terms give."""

    seconds: int
    # Whether what is left at its end goes on to the next period.
    carry_over: bool


class Standing(NamedTuple):
    first_day: date
    carried: int
    left: int


class Allowance:
    """Periods are named by their first day, and `given` is in order."""

    def __init__(self, given: Mapping[date, Given], covered: Mapping[date, int]) -> None:
        self.given, self.covered = given, Counter(covered)

    def standings(self) -> Iterator[Standing]:
        carried = 0
        for first_day, given in self.given.items():
            left = max(0, carried + given.seconds - self.covered[first_day])
            yield Standing(first_day, carried, left)
            carried = left if given.carry_over else 0

    def take(self, first_day: date, seconds: int) -> int:
        """Covers as much as it can. Late time cannot have hours that a later period has already used."""
        for standing in self.standings():
            if standing.first_day >= first_day:
                seconds = min(seconds, standing.left)
                if not self.given[standing.first_day].carry_over:
                    break
        self.covered[first_day] += seconds
        return seconds
