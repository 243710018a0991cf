"""Decides what a bare number is in a column of durations or of clock times."""

from collections.abc import Collection, Sequence
from decimal import Decimal

from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.times import CLOCK_UNIT, SECONDS_IN, bare_number, parse_time
from timeentries.imports.reader.vocabulary import Heading

# A cell, and how many seconds its row's clock times, or its amount and rate, come to.
Evidence = Sequence[tuple[str, float]]
_QUARTERS = {Decimal("0.15"), Decimal("0.3"), Decimal("0.45")}
_DECIMAL_QUARTERS = {Decimal("0.25"), Decimal("0.5"), Decimal("0.75")}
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
    elif heading.counts_days and not shown:
        doubt = "The heading counts days. If those are working days, convert them to hours in the file."
    elif unit in ("hours", None) and _like_clock_minutes(bare.values(), pairs):
        unit, doubt = None, "Every part of an hour is .15, .30 or .45, which may be minutes."
        example = min(text for text in bare if bare[text] % 1)
    elif unit == "hours" and not shown and (doubt := _unlike_hours(bare.values())):
        unit = None
    elif unit and not interview.answers.get(key):
        return unit
    elif not unit and 1 < bare[example] <= 24 and any(number % 1 for number in bare.values()):
        unit = "hours"
    return interview.insist(
        key,
        f"How long is {example}, under {heading.text}?",
        {name: f"{example} {_LABELS.get(name, name)}" for name in (*SECONDS_IN, CLOCK_UNIT)},
        assume=unit,
        help=doubt,
    )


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


def _unlike_hours(numbers: Collection[Decimal]) -> str:
    if len(numbers) < 3:
        return ""
    if max(numbers) < Decimal("0.6") and any(number != round(number, 4) for number in numbers):
        return "The numbers are so small that they may be parts of a day, as spreadsheets keep time."
    if 2 * sum(number > 24 for number in numbers) > len(numbers):
        return "Most of the numbers are more than a day's hours."
    return ""
