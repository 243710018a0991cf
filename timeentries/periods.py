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


def week_of(day: date, label: str = "") -> Period:
    monday = day - timedelta(days=day.weekday())
    return Period(label, monday, monday + timedelta(days=6))


def presets(today: date) -> list[Period]:
    return [
        recent(today),
        Period("Today", today, today),
        week_of(today, "This week"),
        week_of(today - timedelta(days=7), "Last week"),
        month_of(today, "This month"),
        month_of(today.replace(day=1) - timedelta(days=1), "Last month"),
        Period("This year", date(today.year, 1, 1), date(today.year, 12, 31)),
        Period("All time", None, None),
    ]
