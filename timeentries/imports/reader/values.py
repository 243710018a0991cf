"""Cells to typed values. How a column is spelled is decided once, from all of its cells."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import time
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from invup.text.strings import shorten
from timeentries.imports.reader import dates, numbers, times, words
from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.units import (
    Evidence,
    decide_clock_unit,
    decide_colons,
    decide_unit,
    doubtful_minutes,
)
from timeentries.imports.reader.vocabulary import NOT_BILLABLE, Heading, Meaning

MONEY = (Meaning.RATE, Meaning.AMOUNT, Meaning.COST, Meaning.COST_AMOUNT)
LENGTHS = (Meaning.DURATION, Meaning.BILLED_TIME, Meaning.BREAK)
CLOCK_TIMES = (Meaning.START, Meaning.BREAK_START, Meaning.BREAK_END, Meaning.END)
# What some trackers write for nothing.
DASHES = ("-", "–", "—")
_READERS: dict[Meaning, Callable[[str], Any]] = {
    Meaning.MINUTES: partial(times.parse_length, unit="minutes"),
    Meaning.DESCRIPTION: words.unprotected,
    Meaning.EMAIL: str.lower,
    Meaning.TOPICS: words.parse_topics,
    Meaning.CURRENCY: words.parse_currency,
    Meaning.INVOICED: words.parse_invoiced,
}
_ROWS_OF_EVIDENCE = 500

Cells = Mapping[Meaning, Sequence[str]]
Values = dict[Meaning, list[Any]]


class Unreadable(NamedTuple):
    reason: str


def read_values(cells: Cells, headings: Mapping[Meaning, Heading], interview: Interview) -> Values:
    """Each column's values, with an `Unreadable` for a cell that has none. Equal cells are read once."""
    distinct = {meaning: set(column) for meaning, column in cells.items()}
    readers: dict[Meaning, Callable[[str], Any]] = {}
    values: Values = {}
    # Beside a duration, the clock times are not worth a question.
    counted = () if Meaning.DURATION in cells else CLOCK_TIMES
    clock_unit = decide_clock_unit(set().union(*(distinct.get(each, ()) for each in counted)), interview)
    # Durations come last, as the other columns can show their unit.
    for meaning in sorted(cells, key=LENGTHS.__contains__):
        heading = headings[meaning]
        if meaning is Meaning.DATE:
            end_dates = distinct.get(Meaning.END_DATE, ())
            readers[meaning] = dates.date_reader(distinct[meaning], end_dates, heading.date_order, interview)
        elif meaning is Meaning.END_DATE:
            readers[meaning] = partial(_if_any, readers[Meaning.DATE])
        elif meaning in CLOCK_TIMES:
            readers[meaning] = partial(times.parse_time, unit=clock_unit)
        elif meaning in (Meaning.BILLABLE, Meaning.APPROVED):
            readers[meaning] = _flag_reader(distinct[meaning], meaning, heading, interview)
        elif meaning in LENGTHS:
            rows = () if meaning is Meaning.BREAK else _evidence(cells[meaning], values)
            evidence = list(islice(rows, _ROWS_OF_EVIDENCE))
            readers[meaning] = _length_reader(distinct[meaning], meaning, heading, evidence, interview)
        elif meaning in MONEY:
            others = set().union(*(distinct.get(other, ()) for other in (*MONEY, *LENGTHS)))
            readers[meaning] = numbers.money_reader(
                distinct[meaning], others, interview, key=meaning, title=heading.text
            )
        else:
            readers[meaning] = _READERS.get(meaning, words.parse_name)
        typed = {text: _read(text, readers[meaning], meaning, heading) for text in distinct[meaning]}
        values[meaning] = list(map(typed.__getitem__, cells[meaning]))
    return values


def _if_any(reader: Callable[[str], Any], text: str) -> Any:
    return reader(text) if text else None


def _length_reader(
    values: set[str], meaning: Meaning, heading: Heading, evidence: Evidence, interview: Interview
) -> Callable[[str], int | None]:
    unit = decide_unit(values, heading, evidence, interview, key=f"unit-{meaning}")
    colons = decide_colons(values, heading, evidence, interview, key=f"colons-{meaning}")
    doubtful = doubtful_minutes(values) if unit == "minutes" else set()

    def read(text: str) -> int | None:
        if text in doubtful:
            raise ValueError("may have a thousands mark or decimals. Write it in whole minutes")
        return times.parse_length(text, unit, colons)

    return read


def _flag_reader(
    values: set[str], meaning: Meaning, heading: Heading, interview: Interview
) -> Callable[[str], bool | None]:
    """An empty cell is a yes, unless the column is one of ticks, which has no other way to say no."""
    parse = words.parse_not_billable if heading.name in NOT_BILLABLE else words.parse_flag
    if {_read(text, parse, meaning, heading) for text in values} != {True, None}:
        return parse
    answer = interview.insist(
        f"empty-{meaning}",
        f"What does an empty cell under {heading.text} mean?",
        {"no": f"Not {meaning}", "yes": meaning.label},
        assume="no",
        help=f"The column only marks rows as {meaning}.",
    )
    return lambda text: parse(text) or answer == "yes"


def _evidence(column: Sequence[str], values: Values) -> Iterator[tuple[str, float]]:
    nothing = [None] * len(column)
    others = (
        values.get(each, nothing) for each in (Meaning.START, Meaning.END, Meaning.RATE, Meaning.AMOUNT)
    )
    for text, start, end, rate, amount in zip(column, *others, strict=True):
        if isinstance(start, time) and isinstance(end, time) and start != end:
            yield text, times.seconds_between(start, end) % times.DAY
        elif isinstance(rate, numbers.Figure) and isinstance(amount, numbers.Figure):  # noqa: SIM102
            if rate.value > 0 and amount.value > 0:
                yield text, float(amount.value / rate.value) * 3600


def _read(text: str, reader: Callable[[str], Any], meaning: Meaning, heading: Heading) -> Any:
    if text in DASHES:
        text = "0" if meaning is Meaning.DURATION else ""
    if meaning is Meaning.DATE and not text:
        return Unreadable(f"{heading.text} is empty.")
    try:
        return reader(text)
    except ValueError as error:
        return Unreadable(f"{heading.text} “{shorten(text, 40)}” {error}.")
