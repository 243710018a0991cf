"""Decides what a bare number or `12:30` is in a column of durations or of clock times."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal

from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.times import (
    ALWAYS_MINUTES_FIRST,
    CLOCK_UNIT,
    HOURS_FIRST,
    MINUTES_FIRST,
    SECONDS_IN,
    TWO_PARTS,
    bare_number,
    parse_time,
)
from timeentries.imports.reader.vocabulary import Heading, Meaning

# A cell, and how many seconds its row's clock times, or its amount and rate, come to.
Evidence = Sequence[tuple[str, float]]
_QUARTERS = {Decimal("0.15"), Decimal("0.3"), Decimal("0.45")}
_DECIMAL_QUARTERS = {Decimal("0.25"), Decimal("0.5"), Decimal("0.75")}
_UNDER_A_DAY = re.compile(r"(?:[01]?\d|2[0-3]):\d\d:\d\d")
_THOUSANDS = re.compile(r"[1-9][.,]\d{3}")
_LABELS = {"days": "of a 24-hour day", CLOCK_UNIT: "as hours and minutes"}


def decide_unit(
    values: Collection[str], heading: Heading, evidence: Evidence, interview: Interview, *, key: str
) -> str:
    bare = {text: number for text in values if (number := bare_number(text))}
    if not bare:
        return "hours"
    pairs = [(float(bare[text]), seconds) for text, seconds in evidence if text in bare]
    stated, shown = heading.time_unit, _shown_unit(pairs)
    unit, doubt = stated or shown, "The heading does not name a unit."
    example = max(bare, key=lambda text: (bare[text], text))
    if shown == "days":
        unit, doubt = shown, "The clock times show that a spreadsheet wrote parts of a day."
    elif stated and shown and stated != shown:
        unit, doubt = None, f"The heading says {stated}, but the rest of the file suggests {shown}."
    elif re.fullmatch(r"h+[.,]mm", heading.unit) and all(number % 1 < 0.6 for number in bare.values()):
        unit, doubt = CLOCK_UNIT, "The heading says hours and minutes."
    elif unit == "hours" and (proofs := _proofs_of_clock_minutes(pairs)):
        unit, doubt = CLOCK_UNIT if proofs > 1 else None, "The rest of the file fits hours and minutes."
        example = min(text for text in bare if bare[text] % 1)
    elif heading.counts_days and not shown:
        doubt = "The heading counts days. If those are working days, convert them to hours in the file."
    elif unit in ("hours", None) and _like_clock_minutes(bare.values(), pairs):
        unit, doubt = None, "Every part of an hour is .15, .30 or .45, which may be minutes."
        example = min(text for text in bare if bare[text] % 1)
    elif unit == "hours" and not shown and (doubt := _unlike_hours(bare.values())):
        unit = None
    elif unit and not interview.answers.get(key):
        return unit
    elif not unit and _like_hours(bare.values()):
        unit = "hours"
    elif not unit and heading.meaning is Meaning.BREAK and all(10 <= each <= 180 for each in bare.values()):
        unit = "minutes"
    return interview.insist(
        key,
        f"How long is {example}, under {heading.text}?",
        {name: f"{example} {_LABELS.get(name, name)}" for name in (*SECONDS_IN, CLOCK_UNIT)},
        assume=unit,
        help=doubt,
    )


def decide_colons(
    values: Collection[str], heading: Heading, evidence: Evidence, interview: Interview, *, key: str
) -> str:
    """`12:30` is hours and minutes, unless the heading or the rest of the file speaks for minutes."""
    clocks = {text for text in values if ":" in text}
    parts = {text: match for text in clocks if (match := TWO_PARTS.fullmatch(text))}
    short = {text for text, match in parts.items() if not match[3]}
    long = clocks - short
    like_a_stopwatch = _like_a_stopwatch(short, long)
    says_minutes = heading.time_unit in ("minutes", "seconds")
    # Beside `12:30`, a spreadsheet adds seconds only to what it takes for 24 hours or more.
    has_hours = bool(short) and any(map(_UNDER_A_DAY.fullmatch, long))
    saved_as_hours = says_minutes and len(parts) == len(clocks) and not has_hours
    doubtful = {
        text: int(parts[text][1]) * 60 + int(parts[text][2]) for text in (parts if saved_as_hours else short)
    }
    if not any(doubtful.values()):
        return HOURS_FIRST
    shown = _shown_unit([(doubtful[text] / 60, seconds) for text, seconds in evidence if doubtful.get(text)])
    in_doubt = shown != "hours" and (says_minutes or like_a_stopwatch or shown == "minutes")
    if not in_doubt and not interview.answers.get(key):
        return HOURS_FIRST
    is_stated = bool(short) and heading.says_mm_ss
    example = max(doubtful, key=lambda text: (doubtful[text], text))
    first, second = divmod(doubtful[example], 60)
    answer = interview.insist(
        key,
        f"How long is {example}, under {heading.text}?",
        {HOURS_FIRST: f"{first} h {second} min", MINUTES_FIRST: f"{first} min {second} s"},
        assume=MINUTES_FIRST if is_stated or shown == "minutes" else None,
        help="The heading or the rest of the file suggests minutes and seconds.",
    )
    return ALWAYS_MINUTES_FIRST if answer == MINUTES_FIRST and saved_as_hours else answer


def decide_clock_unit(values: Collection[str], interview: Interview) -> str:
    """`8.30` is half past eight, but so is `8.50` in a sheet that subtracts its times."""
    bare = {text: number for text in values if (number := bare_number(text)) and 1 <= number <= 24}
    parts = {number % 1 for number in bare.values()} - {Decimal()}
    if not parts or not parts <= _DECIMAL_QUARTERS:
        return CLOCK_UNIT
    example = min(text for text in bare if bare[text] % 1)
    return interview.insist(
        "unit-clock",
        f"Which time of day is {example}?",
        {"hours": f"{parse_time(example, 'hours'):%H:%M}, in decimal hours", CLOCK_UNIT: "Hours and minutes"},
        help="Every part of an hour is .25, .50 or .75.",
    )


def _like_a_stopwatch(short: Collection[str], long: Collection[str]) -> bool:
    """`45:30`, and `1:05:10` from an hour on."""
    return (
        12 < max((int(text.partition(":")[0]) for text in short), default=0) < 60
        and any(map(_UNDER_A_DAY.fullmatch, long))
        and not any(text.startswith(("0:", "00:")) for text in long)
    )


def _shown_unit(pairs: Sequence[tuple[float, float]]) -> str | None:
    """A duration can be well short of end minus start, but the units are at least 24 times apart."""
    for unit, size in SECONDS_IN.items():
        if 2 * sum(seconds / 3 < number * size < seconds * 3 for number, seconds in pairs) > len(pairs):
            return unit
    return None


def _like_clock_minutes(numbers: Collection[Decimal], pairs: Sequence[tuple[float, float]]) -> bool:
    if max(numbers) > 10**6:
        return False
    parts = {number % 1 for number in numbers} - {Decimal()}
    exact = [abs(number * 3600 - seconds) < 60 for number, seconds in pairs if number % 1]
    return len(parts) > 1 and parts <= _QUARTERS and not (exact and all(exact))


def _proofs_of_clock_minutes(pairs: Sequence[tuple[float, float]]) -> int:
    """How many numbers, like 2.20 from 9:00 to 11:20, fit only as h.mm. None, if any does not fit."""
    parts = {(number, seconds) for number, seconds in pairs if number % 1}
    if any(abs(number // 1 * 3600 + number % 1 * 6000 - seconds) > 1 for number, seconds in parts):
        return 0
    return len({number for number, seconds in parts if abs(number * 3600 - seconds) > 60})


def _like_hours(numbers: Collection[Decimal]) -> bool:
    """One entry of more than a day does not make hours of a spreadsheet's parts of a day."""
    small = [number for number in numbers if number < Decimal("0.6")]
    if 2 * len(small) > len(numbers) and max(numbers) < 3 and any(each != round(each, 3) for each in small):
        return False
    return 1 < max(numbers) <= 24 and any(number % 1 for number in numbers)


def doubtful_minutes(values: Collection[str]) -> set[str]:
    """`1,200` among whole minutes may be twenty hours."""
    marked = {text for text in values if "." in text or "," in text}
    return marked if all(map(_THOUSANDS.fullmatch, marked)) else set()


def _unlike_hours(numbers: Collection[Decimal]) -> str:
    if len(numbers) < 3:
        return ""
    if max(numbers) < Decimal("0.6") and any(number != round(number, 4) for number in numbers):
        return "The numbers are so small that they may be parts of a day, as spreadsheets keep time."
    if 2 * sum(number > 24 for number in numbers) > len(numbers):
        return "Most of the numbers are more than a day's hours."
    return ""
