"""Durations as people type and read them."""

import re
from fractions import Fraction

from invup.money import round_to

_NUMBER = r"\d{1,9}(?:[.,]\d{0,9})?|[.,]\d{1,9}"
_HOUR_UNIT = r"(?:h|hrs?|hours?)"
_CLOCK = re.compile(rf"(\d{{0,9}}):([0-5]?\d)(?::([0-5]\d))?(?: ?{_HOUR_UNIT})?", re.ASCII)
# Only with no hours, as `1:75` may be a slip for `1.75`.
_MANY_MINUTES = re.compile(r"0{0,2}:([6-9]\d|[1-9]\d{2})", re.ASCII)
# What stands after a unit in `1h, 30m`, `1h:30m` or `1 hr. and 30 min.`
_AFTER_UNIT = re.compile(r"(?<=[a-z])(?:\.?(?:,? and|[,:])? ?(?=\d+ ?[a-z])|[.,] (?=\d)|\.$)", re.ASCII)
_HOURS = re.compile(_NUMBER, re.ASCII)
_UNITS = re.compile(
    rf"(?:(?P<hours>{_NUMBER}) ?{_HOUR_UNIT})? ?"
    rf"(?:(?P<minutes>{_NUMBER}) ?(?:m|mins?|minutes?|$))? ?"
    r"(?:(?P<seconds>\d{1,9}) ?(?:s|secs?|seconds?))?",
    re.ASCII,
)
_DAYS = re.compile(rf"({_NUMBER}) ?(?:d|days?)", re.ASCII)


def days_in(text: str) -> Fraction | None:
    """For `1d`, `0.5d` or `2 days`, whose length is for the caller to know."""
    days = _DAYS.fullmatch(" ".join(text.lower().split()))
    return Fraction(days[1].replace(",", ".")) if days else None


def parse_duration(text: str) -> int:
    """Seconds in `1:45`, `1.75`, `1,75`, `1h45`, `1h 45m`, `105m` or `:20`. A bare number is hours."""
    text = _AFTER_UNIT.sub(" ", " ".join(text.lower().split())).strip()
    if minutes := _MANY_MINUTES.fullmatch(text):
        return int(minutes[1]) * 60
    if clock := _CLOCK.fullmatch(text):
        return _seconds(*clock.groups())
    if _HOURS.fullmatch(text):
        return _seconds(text, None, None)
    if text and (units := _UNITS.fullmatch(text)):
        return _seconds(*units.groups())
    raise ValueError(f"{text!r} is not a duration")


def _seconds(*parts: str | None) -> int:
    hours, minutes, seconds = (Fraction(part.replace(",", ".")) if part else Fraction() for part in parts)
    return int(round_to(hours * 3600 + minutes * 60 + seconds, 0))


def format_duration(seconds: int) -> str:
    """`1:45`, with seconds only when there are some, so that typing it back changes nothing."""
    minutes, rest = divmod(abs(seconds), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text
