"""Each row's seconds: from its duration or, where the file has none, from its clock times."""

from collections.abc import Mapping
from datetime import date, time
from typing import Any

from timeentries.imports.reader.times import DAY, seconds_between
from timeentries.imports.reader.values import Unreadable, Values
from timeentries.imports.reader.vocabulary import Heading, Meaning

_SPAN = (Meaning.DATE, Meaning.START, Meaning.END_DATE, Meaning.END, Meaning.BREAK)


def seconds_of_rows(values: Values, headings: Mapping[Meaning, Heading]) -> list[Any]:
    nothing = [None] * len(values[Meaning.DATE])
    if Meaning.DURATION not in values:
        return list(map(_span, *(values.get(meaning, nothing) for meaning in _SPAN)))
    empty = Unreadable(f"{headings[Meaning.DURATION].text} is empty.")
    lengths = values[Meaning.DURATION]
    if Meaning.MINUTES in values:
        lengths = list(map(_added, lengths, values[Meaning.MINUTES]))
    return [empty if length is None else length for length in lengths]


def _added(hours: Any, minutes: Any) -> Any:
    if hours is None or isinstance(minutes, Unreadable):
        return minutes
    return hours if minutes is None or isinstance(hours, Unreadable) else hours + minutes


def _span(day: Any, start: Any, last_day: Any, end: Any, pause: Any) -> int | Unreadable:
    if fault := next((cell for cell in (start, end, last_day, pause) if isinstance(cell, Unreadable)), None):
        return fault
    if not isinstance(start, time) or not isinstance(end, time):
        return Unreadable("It needs both a start and an end time.")
    seconds = seconds_between(start, end)
    if isinstance(day, date) and last_day:
        seconds += (last_day - day).days * DAY
    elif seconds < 0 and start.hour > 12:
        # From 9:00 to 5:00 is more likely a working day than a night, so that is left to the user.
        seconds += DAY
    if seconds < 0:
        return Unreadable("It ends before it starts. Write the times with 24 hours, or with am and pm.")
    if (pause or 0) > seconds:
        return Unreadable("Its break is longer than the time from start to end.")
    return seconds - (pause or 0)
