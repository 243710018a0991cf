"""Columns of durations, and of times of day."""

import re
import unicodedata
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import time
from decimal import Decimal
from functools import partial

from invup.durations import parse_duration
from invup.money import round_to
from timeentries.imports.reader.columns import Heading
from timeentries.imports.reader.numbers import number_in
from timeentries.imports.reader.questions import Interview

_SECONDS_IN = {"hours": 3600, "minutes": 60, "seconds": 1, "days": 86400}
_UNIT_WORDS = {
    "hours": {"hours", "hour", "hrs", "h", "decimal"},
    "minutes": {"minutes", "mins", "min", "m"},
    "seconds": {"seconds", "secs", "sec", "s"},
}
_CLOCK = re.compile(r"(\d{1,2})(?::(\d\d))(?::(\d\d))? ?(?:([ap])\.?m\.?)?", re.ASCII)


def duration_reader(
    values: Collection[str], heading: Heading, interview: Interview, *, key: str
) -> Callable[[str], int | None]:
    unit = _stated_unit(heading)
    bare = {text: number for text in values if (number := _bare_number(text))}
    if unit is None and bare:
        example = max(bare, key=lambda text: (bare[text], text))
        unit = interview.insist(
            f"unit-{key}",
            f"How long is {example}, under {heading.text}?",
            {name: f"{example} {name}" for name in _SECONDS_IN},
            help="The heading does not name a unit.",
        )
    return partial(_parse_duration, unit=unit or "hours")


def parse_time(text: str) -> time | None:
    if not text:
        return None
    if clock := _CLOCK.fullmatch(_plain(text)):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        if clock[4] and hour <= 12:
            hour = hour % 12 + (12 if clock[4] == "p" else 0)
        with suppress(ValueError):
            return time(0 if hour == 24 else hour, minute, second)
    raise ValueError("is not a time of day")


def _stated_unit(heading: Heading) -> str | None:
    for words in ([heading.unit], heading.name.split()):
        for unit, spellings in _UNIT_WORDS.items():
            if spellings.intersection(words):
                return unit
    return None


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower().replace("−", "-")


def _bare_number(text: str) -> Decimal | None:
    """A lone mark is a decimal mark: `1,250` hours is an hour and a quarter."""
    digits = _plain(text)
    return number_in(digits, "," if digits.rfind(",") > digits.rfind(".") else ".")


def _parse_duration(text: str, unit: str) -> int | None:
    if not text:
        return None
    plain = _plain(text)
    if plain.startswith("-"):
        raise ValueError("is negative. Take it off the entry that it corrects")
    if (number := _bare_number(text)) is not None:
        return int(round_to(number * _SECONDS_IN[unit], 0))
    with suppress(ValueError):
        # A spreadsheet takes 1:30:00 for a time of day, and saves it as 1:30:00 AM.
        if plain.endswith(("am", "pm")) and (clock := parse_time(text)):
            return clock.hour * 3600 + clock.minute * 60 + clock.second
        return parse_duration(plain)
    raise ValueError("is not a duration such as 1.5 or 1:30")
