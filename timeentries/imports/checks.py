"""What Invup can hold. Imported time is history, so it may be empty, long, or on an archived project."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from invup.columns import EARLIEST_DATE, LATEST_DATE, NAME_LENGTH
from invup.money import MAX_RATE, SECONDS_PER_HOUR
from invup.text.strings import shorten
from timeentries.imports.reader.rows import Problem, Row
from timeentries.models import DESCRIPTION_LENGTH

MAX_HOURS = 10_000
MAX_TOPICS = 50


def check_rows(rows: Sequence[Row]) -> tuple[list[Row], list[Problem]]:
    """Equal values are checked once."""
    reasons: dict[int, list[str]] = {}
    for field, check in _CHECKS.items():
        value_of = attrgetter(field)
        if faults := {value: why for value in set(map(value_of, rows)) if value and (why := check(value))}:
            for row in rows:
                if why := faults.get(value_of(row), ""):
                    reasons.setdefault(row.line, []).append(why)
    problems = [Problem(line, " ".join(dict.fromkeys(each))) for line, each in sorted(reasons.items())]
    return [row for row in rows if row.line not in reasons], problems


def _date(day: date) -> str:
    if EARLIEST_DATE <= day <= LATEST_DATE:
        return ""
    return f"The date {day} is not from {EARLIEST_DATE.year} to {LATEST_DATE.year}."


def _length(seconds: int) -> str:
    return f"It lasts more than {MAX_HOURS:,} hours." if seconds > MAX_HOURS * SECONDS_PER_HOUR else ""


def _name(name: str) -> str:
    if len(name) <= NAME_LENGTH:
        return ""
    return f"The name “{shorten(name, 40)}” has more than {NAME_LENGTH} characters."


def _topics(topics: tuple[str, ...]) -> str:
    return f"It has more than {MAX_TOPICS} topics." if len(topics) > MAX_TOPICS else max(map(_name, topics))


def _description(text: str) -> str:
    too_long = len(text) > DESCRIPTION_LENGTH
    return f"The description has more than {DESCRIPTION_LENGTH:,} characters." if too_long else ""


def _address(text: str) -> str:
    try:
        validate_email(text)
    except ValidationError:
        return f"“{shorten(text, 40)}” is not an e-mail address."
    return _name(text)


def _rate(kind: str, rate: Decimal) -> str:
    return "" if 0 <= rate <= MAX_RATE else f"The {kind} rate is {'negative' if rate < 0 else 'too large'}."


_CHECKS: dict[str, Callable[[Any], str]] = {
    "date": _date,
    **dict.fromkeys(("seconds", "billed_seconds"), _length),
    **dict.fromkeys(("person", "client", "project", "service", "task"), _name),
    "topics": _topics,
    "description": _description,
    "email": _address,
    "rate": partial(_rate, "bill"),
    "cost_rate": partial(_rate, "cost"),
}
