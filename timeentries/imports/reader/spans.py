"""Each row's seconds: from its duration or, where the file has none, from its clock times."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, time
from itertools import repeat
from typing import Any

from timeentries.imports.reader.times import DAY, seconds_between
from timeentries.imports.reader.values import Cells, Unreadable, Values
from timeentries.imports.reader.vocabulary import Heading, Meaning

_SPAN = (
    Meaning.DATE,
    Meaning.END_DATE,
    Meaning.START,
    Meaning.BREAK_START,
    Meaning.BREAK_END,
    Meaning.END,
    Meaning.BREAK,
)
_MOMENTS = (Meaning.DATE, Meaning.END_DATE, Meaning.START, Meaning.END)
_HALF_A_DAY = DAY // 2
_SAYS_PM = re.compile(r"\d ?p", re.I).search
_SAYS_AM_OR_PM = re.compile(r"\d ?[ap]", re.I).search
_ENDS_IN_AM_OR_PM = re.compile(r"[ap]\.? ?m\.?$", re.I).search
_HOW_TO_WRITE = "Write the times with 24 hours, or with am and pm"


def seconds_of_rows(cells: Cells, values: Values, headings: Mapping[Meaning, Heading]) -> list[Any]:
    nothing = [None] * len(values[Meaning.DATE])
    if Meaning.DURATION not in values:
        rows = zip(*(values.get(meaning, nothing) for meaning in _SPAN), strict=True)
        return list(map(_span, rows, *(cells.get(each, repeat("")) for each in (Meaning.START, Meaning.END))))
    empty = Unreadable(f"{headings[Meaning.DURATION].text} is empty.")
    lengths = values[Meaning.DURATION]
    if Meaning.MINUTES in values:
        lengths = list(map(_added, lengths, values[Meaning.MINUTES]))
    # As a time of day, 26:00:00 is saved as 2:00:00 AM.
    if Meaning.END_DATE in values and any(map(_ENDS_IN_AM_OR_PM, cells[Meaning.DURATION][:1])):
        lengths = list(map(_with_lost_days, lengths, *(values.get(each, nothing) for each in _MOMENTS)))
    return [empty if length is None else length for length in lengths]


def _with_lost_days(length: Any, day: Any, last_day: Any, start: Any, end: Any) -> Any:
    if list(map(type, (length, day, last_day, start, end))) != [int, date, date, time, time]:
        return length
    span = (last_day - day).days * DAY + seconds_between(start, end)
    # The clock times may have lost their seconds too.
    days = (span - length + 60) // DAY
    return length + days * DAY if days > 0 and abs(span - length - days * DAY) < 60 else length


def _added(hours: Any, minutes: Any) -> Any:
    if hours is None or isinstance(minutes, Unreadable):
        return minutes
    return hours if minutes is None or isinstance(hours, Unreadable) else hours + minutes


def _span(row: Sequence[Any], start_text: str, end_text: str) -> int | Unreadable:
    day, last_day, start, left, back, end, pause = row
    if fault := next((cell for cell in row[1:] if isinstance(cell, Unreadable)), None):
        return fault
    if back is None and end is None:
        # Half a day, which ends where the break would start.
        left, end = None, left
    if not isinstance(start, time) or not isinstance(end, time):
        return Unreadable("It needs both a start and an end time.")
    seconds = seconds_between(start, end)
    if isinstance(day, date) and last_day:
        seconds += (last_day - day).days * DAY
    elif seconds <= -_HALF_A_DAY or (seconds < 0 and _SAYS_PM(start_text) and _SAYS_AM_OR_PM(end_text)):
        # Otherwise, as from 9:00 or 13:00 to 5:00, the end may well be in the afternoon.
        seconds += DAY
    if seconds < 0:
        return Unreadable(f"It ends before it starts. {_HOW_TO_WRITE}, or add a column of durations.")
    if seconds > _HALF_A_DAY and _SAYS_PM(end_text) and not _SAYS_AM_OR_PM(start_text) and start.hour < 12:
        return Unreadable(f"Its start may be in the morning or the afternoon. {_HOW_TO_WRITE}.")
    if left is not None or back is not None:
        if left is None or back is None:
            return Unreadable("Its break needs both a start and an end time.")
        leaves, returns = (seconds_between(start, each) % DAY for each in (left, back))
        if max(leaves, returns) > seconds:
            return Unreadable(f"Its break is not between its start and its end. {_HOW_TO_WRITE}.")
        # Sheets disagree on whether "Lunch in" starts or ends the break.
        pause = (pause or 0) + abs(returns - leaves)
    if (pause or 0) > seconds:
        return Unreadable("Its break is longer than the time from start to end.")
    return seconds - (pause or 0)
