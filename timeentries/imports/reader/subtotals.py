"""Tells subtotals from entries by arithmetic, where their words do not settle it."""

from collections.abc import Sequence
from typing import Any

from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.sifting import Problem, Sifted, Skip, Suspicion
from timeentries.imports.reader.table import Places

# Totals are often rounded to a hundredth of an hour, or to a minute.
_LEEWAY = 60


def settle_suspects(
    sifted: Sifted, days: Sequence[Any], lengths: Sequence[Any], places: Places, interview: Interview
) -> None:
    """Adds each suspected line to the skipped ones or to the problems, unless it is an entry."""
    if not sifted.suspects:
        return
    sums = _lines_that_add_up(sifted, days, lengths, places)
    called = [line for line, why in sifted.suspects.items() if why is Suspicion.CALLED_TOTAL]
    if not (doubtful := sorted({*sums, *called})):
        return
    answer = interview.insist(
        "subtotals",
        f"Should {places.name(doubtful)} be left out?",
        {"skip": "Yes, as subtotals", "keep": "No, they are entries"},
        assume="skip",
        help="Each says “total”, or says nothing and is the sum of the lines above it.",
    )
    if answer == "keep":
        return
    sifted.skipped |= dict.fromkeys(sums, Skip.TOTAL)
    reason = "It reads like a total, but is not the sum of the lines above it."
    sifted.problems += [Problem(line, reason) for line in called if line not in sums]


def _lines_that_add_up(
    sifted: Sifted, days: Sequence[Any], lengths: Sequence[Any], places: Places
) -> set[int]:
    """Those that are the sum of their sheet so far, of their day, or of the lines since the last break."""
    sums: set[int] = set()
    # Each is a count of lines and their seconds.
    of_sheet = of_block = of_day = (0, 0)
    last_line, last_day = 0, None
    for (line, _), day, length in zip(sifted.records, days, lengths, strict=True):
        if places.sheet_of(line) != places.sheet_of(last_line):
            of_sheet = of_block = of_day = (0, 0)
        seconds = length if isinstance(length, int) else 0
        if why := sifted.suspects.get(line):
            # One dated line that merely repeats the hours above it is most likely an entry.
            least = 1 if why is Suspicion.CALLED_TOTAL or isinstance(day, tuple) else 2
            groups = (of_sheet, of_block, of_day)
            if seconds and any(count >= least and abs(total - seconds) < _LEEWAY for count, total in groups):
                sums.add(line)
                of_block, last_line = (0, 0), line
                continue
        if any(sifted.skipped.get(between) is Skip.TOTAL for between in range(last_line + 1, line)):
            of_block = (0, 0)
        if day != last_day:
            of_day = (0, 0)
        of_sheet, of_block, of_day = (
            (count + 1, total + seconds) for count, total in (of_sheet, of_block, of_day)
        )
        last_line, last_day = line, day
    return sums
