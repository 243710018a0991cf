"""Rounds billed time on its way onto an invoice. Recorded time is never altered."""

from dataclasses import dataclass
from decimal import Decimal

from invup.money import DayRate

# In seconds. 36 is a hundredth of an hour.
STEPS = {36: "0.01 h", **{minutes * 60: f"{minutes} min" for minutes in (1, 5, 6, 10, 15, 30, 60)}}
DIRECTIONS = {"nearest": "to the nearest", "up": "up to", "down": "down to"}
PER = {"entry": "each entry", "line": "each line"}


@dataclass(frozen=True)
class Rounding:
    step: int = 0
    direction: str = "nearest"
    per: str = "entry"

    def __str__(self) -> str:
        return f"{PER[self.per]} {DIRECTIONS[self.direction]} {STEPS[self.step]}" if self.step else ""

    def of_entry(self, seconds: int, rate: Decimal | None = None) -> int:
        """Time at a day rate is left to its project's rounding."""
        return self._rounded(seconds) if self.per == "entry" and not isinstance(rate, DayRate) else seconds

    def of_line(self, seconds: int, rate: Decimal | None = None) -> int:
        """For the time at one rate within a line."""
        return self._rounded(seconds) if self.per == "line" and not isinstance(rate, DayRate) else seconds

    def _rounded(self, seconds: int) -> int:
        if not self.step:
            return seconds
        allowance = {"down": 0, "nearest": self.step // 2, "up": self.step - 1}[self.direction]
        return (seconds + allowance) // self.step * self.step


EXACT = Rounding()


def rounding_in(words: str) -> Rounding:
    """The rule that an invoice names."""
    rules = (Rounding(step, direction, per) for step in STEPS for direction in DIRECTIONS for per in PER)
    return next((rule for rule in rules if str(rule) == words), EXACT)
