"""The periods that are one click away."""

from datetime import date, timedelta
from typing import NamedTuple


class Period(NamedTuple):
    label: str
    first: date | None
    last: date | None


def recent(today: date) -> Period:
    return Period("Last 14 days", today - timedelta(days=13), today)


def month_of(day: date, label: str = "") -> Period:
    first = day.replace(day=1)
    return Period(label, first, (first + timedelta(days=31)).replace(day=1) - timedelta(days=1))


def week_start(day: date, starts_on: int) -> date:
    return day - timedelta(days=(day.weekday() - starts_on) % 7)


def week_of(day: date, starts_on: int, label: str = "") -> Period:
    first = week_start(day, starts_on)
    return Period(label, first, first + timedelta(days=6))


def presets(today: date, week_starts_on: int = 0) -> list[Period]:
    return [
        recent(today),
        Period("Today", today, today),
        week_of(today, week_starts_on, "This week"),
        week_of(today - timedelta(days=7), week_starts_on, "Last week"),
        month_of(today, "This month"),
        month_of(today.replace(day=1) - timedelta(days=1), "Last month"),
        Period("This year", date(today.year, 1, 1), date(today.year, 12, 31)),
        Period("All time", None, None),
    ]
