"""What a rate is for, and how a project that counts in days bills part of one."""

from enum import StrEnum
from typing import NamedTuple


class RateUnit(StrEnum):
    HOUR = "hour"
    DAY = "day"


def unit_of(day_seconds: int | None) -> RateUnit:
    return RateUnit.DAY if day_seconds else RateUnit.HOUR


def unit_fields(day_seconds: int | None) -> dict[str, object]:
    """What the API shows beside a rate."""
    return {"rate_unit": unit_of(day_seconds), "day_seconds": day_seconds}


class DayRounding(StrEnum):
    EXACT = "exact"
    HALF = "half"
    WHOLE = "whole"

    def of(self, seconds: int, day_seconds: int) -> int:
        """For all of one member's time on one project and date."""
        if self is DayRounding.EXACT or not seconds:
            return seconds
        is_half = self is DayRounding.HALF and seconds * 2 <= day_seconds
        return day_seconds // 2 if is_half else day_seconds


class DayTerms(NamedTuple):
    """A project's, under the names of its fields."""

    rate_unit: str = RateUnit.HOUR
    # None takes the firm's.
    day_seconds: int | None = None
    day_rounding: str = DayRounding.EXACT

    def rate_day(self, firms_day_seconds: int) -> int | None:
        """The length of the day that its rates are for. None if they are hourly."""
        return (self.day_seconds or firms_day_seconds) if self.rate_unit == RateUnit.DAY else None
