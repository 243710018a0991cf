"""Chooses among columns that could be the duration, by what their first cells hold."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from timeentries.imports.reader.times import parse_length
from timeentries.imports.reader.vocabulary import HEADINGS, VAGUE_DURATIONS, Heading, Meaning

Lengths = list[int | None]
_WORKING_HOUR = re.compile(r"(?:0?[6-9]|1\d|2[0-3]):\d\d.*|.*[ap]m", re.I)
_DAY = 24 * 3600


def duration_columns(
    headings: Sequence[Heading], samples: Sequence[Sequence[str]]
) -> tuple[list[int], list[int]]:
    """The duration, or its rivals if they disagree; and a column of minutes to be added to it."""
    named = [at for at, heading in enumerate(headings) if heading.meaning is Meaning.DURATION]
    # Decimal hours are rounded, so a clock-style duration beside them is the better one.
    named.sort(
        key=lambda at: (
            not any(":" in cell for cell in samples[at]),
            HEADINGS[Meaning.DURATION].index(headings[at].name),
        )
    )
    lengths = {at: [_length(cell, headings[at]) for cell in samples[at]] for at in named}
    readable = [at for at in named if _mostly_read(samples[at], lengths[at])]
    plain = [at for at in named if headings[at].name not in VAGUE_DURATIONS]
    rivals = [at for at in plain if at in readable] or [
        at for at in readable if not _runs_up(lengths[at]) and not _times_of_day(headings[at], samples[at])
    ]
    if not rivals:
        return plain[:1], []
    by_unit = {headings[at].time_unit: at for at in rivals}
    if len(rivals) == 2 and by_unit.keys() == {"hours", "minutes"}:
        hours, minutes = lengths[by_unit["hours"]], lengths[by_unit["minutes"]]
        if _are_parts(hours, minutes):
            return [by_unit["hours"]], [by_unit["minutes"]]
    if all(_agree(lengths[rivals[0]], lengths[at]) for at in rivals[1:]):
        return rivals[:1], []
    return sorted(rivals), []


def _length(cell: str, heading: Heading) -> int | None:
    with suppress(ValueError):
        return parse_length(cell, heading.time_unit or "hours")
    return None


def _mostly_read(cells: Sequence[str], lengths: Lengths) -> bool:
    return 2 * sum(length is not None for length in lengths) > sum(cell not in ("", "-") for cell in cells)


def _runs_up(lengths: Lengths) -> bool:
    known = [length for length in lengths if length]
    steps = [later >= earlier for earlier, later in pairwise(known)]
    if len(known) < 3 or known[0] == max(known):
        return False
    return all(steps) or (max(known) > _DAY and sum(steps) > 0.9 * len(steps))


def _times_of_day(heading: Heading, cells: Sequence[str]) -> bool:
    if heading.time_unit or "total" in heading.name:
        return False
    return all(_WORKING_HOUR.fullmatch(cell) for cell in cells if cell)


def _are_parts(hours: Lengths, minutes: Lengths) -> bool:
    """`1` under Hours and `30` under Minutes. One row in ten may be a total, which is carried or not."""
    fits = [
        (whole or 0) % 3600 == 0 and (part or 0) < 3600 for whole, part in zip(hours, minutes, strict=True)
    ]
    return (
        fits.count(False) <= 1 + len(fits) // 10 and 2 * sum(fits) > len(fits) and not _agree(hours, minutes)
    )


def _agree(first: Lengths, second: Lengths) -> bool:
    pairs = [(one or 0, other or 0) for one, other in zip(first, second, strict=True) if one or other]
    # A column whose times a spreadsheet turned into fractions of a day is 24 times too small.
    return any(
        sum(abs(one * up - other * down) <= 60 for one, other in pairs) >= 0.8 * len(pairs)
        for up, down in ((1, 1), (24, 1), (1, 24))
    )
