"""Cells to typed values. How a column is spelled is decided once, from all of its cells."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from invup.names import shorten
from timeentries.imports.reader import dates, numbers, times, words
from timeentries.imports.reader.columns import REQUIRED, Heading, Meaning
from timeentries.imports.reader.questions import Interview

MONEY = (Meaning.RATE, Meaning.AMOUNT, Meaning.COST)
_DURATIONS = (Meaning.DURATION, Meaning.BILLED_TIME)
_FLAGS = (Meaning.BILLABLE, Meaning.INVOICED, Meaning.APPROVED)
_READERS: dict[Meaning, Callable[[str], Any]] = {
    Meaning.START: times.parse_time,
    Meaning.END: times.parse_time,
    Meaning.DESCRIPTION: str,
    Meaning.CURRENCY: words.parse_currency,
    **dict.fromkeys(_FLAGS, words.parse_flag),
}
# What some trackers write for nothing.
_DASH = "-"


class Unreadable(NamedTuple):
    reason: str


def read_values(
    cells: Mapping[Meaning, Sequence[str]], headings: Mapping[Meaning, Heading], interview: Interview
) -> dict[Meaning, list[Any]]:
    """Each column's values, with an `Unreadable` for a cell that has none. Equal cells are read once."""
    distinct = {meaning: set(column) for meaning, column in cells.items()}
    values = {}
    for meaning, column in cells.items():
        heading = headings[meaning]
        reader = _reader_for(meaning, heading, distinct, interview)
        typed = {text: _read(text, reader, meaning, heading) for text in distinct[meaning]}
        values[meaning] = [typed[text] for text in column]
    return values


def _reader_for(
    meaning: Meaning, heading: Heading, distinct: Mapping[Meaning, set[str]], interview: Interview
) -> Callable[[str], Any]:
    if meaning is Meaning.DATE:
        return dates.date_reader(distinct[meaning], interview)
    if meaning in _DURATIONS:
        return times.duration_reader(distinct[meaning], heading, interview, key=meaning)
    if meaning in MONEY:
        others = set().union(*(distinct[other] for other in (*MONEY, *_DURATIONS)))
        return numbers.money_reader(distinct[meaning], others, interview, key=meaning, title=heading.text)
    return _READERS.get(meaning, words.parse_name)


def _read(text: str, reader: Callable[[str], Any], meaning: Meaning, heading: Heading) -> Any:
    if meaning in REQUIRED and not text:
        return Unreadable(f"{heading.text} is empty.")
    if text == _DASH and meaning is not Meaning.DESCRIPTION:
        text = {Meaning.DURATION: "0", Meaning.DATE: _DASH}.get(meaning, "")
    try:
        return reader(text)
    except ValueError as error:
        return Unreadable(f"{heading.text} “{shorten(text, 40)}” {error}.")
