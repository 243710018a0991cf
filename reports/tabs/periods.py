"""Periods that a URL names, so that they move with the calendar."""

from collections.abc import Iterable
from datetime import date, timedelta

from django.utils.text import slugify

from timeentries.filtering.periods import Period, month_of, presets

DEFAULT = "last-30-days"
ALL_TIME = "all-time"


def named_periods(today: date, week_starts_on: int) -> dict[str, Period]:
    _, day, *weeks_and_months, this_year, all_time = presets(today, week_starts_on)
    quarter = _quarter_start(today)
    periods = [
        day,
        *weeks_and_months,
        Period("Last 30 days", today - timedelta(days=29), today),
        Period("This quarter", quarter, month_of(quarter + timedelta(days=70)).last),
        Period("Last quarter", _quarter_start(quarter - timedelta(days=1)), quarter - timedelta(days=1)),
        this_year,
        Period("Last year", date(today.year - 1, 1, 1), date(today.year - 1, 12, 31)),
        all_time,
    ]
    return {slugify(period.label): period for period in periods}


def label_of(periods: Iterable[Period], days: object) -> str:
    """What the menu of periods is called while it shows this first and last day."""
    return next((each.label for each in periods if each[1:] == days), "Custom period")


def _quarter_start(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)
