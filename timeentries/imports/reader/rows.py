"""A file's entries, and the lines that cannot be entries."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from itertools import compress, pairwise, repeat
from typing import Any, NamedTuple

from invup.refusals import Invalid
from timeentries.imports.reader.columns import find_columns
from timeentries.imports.reader.decoding import decode
from timeentries.imports.reader.prices import price_of
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.sheets import join_sheets
from timeentries.imports.reader.sifting import Problem as Problem
from timeentries.imports.reader.sifting import Sifted, Skip, sift
from timeentries.imports.reader.spans import seconds_of_rows
from timeentries.imports.reader.subtotals import settle_suspects
from timeentries.imports.reader.table import Places, Table, find_headings, read_table
from timeentries.imports.reader.values import MONEY, Unreadable, Values, read_values
from timeentries.imports.reader.vocabulary import Heading, Meaning
from timeentries.imports.reader.words import currency_in_heading
from timeentries.imports.reader.workbook import is_workbook, read_sheets, unpacked_size

_QUICKLY_OPENED = 5 * 2**20
_DITTOS = frozenset(['"', "''", "”", "“", "〃", '-"-', "ditto", "Ditto", "dito", "idem"])
# A description stays as it was written.
_OFTEN_DITTOED = {Meaning.DATE, Meaning.PERSON, Meaning.CLIENT, Meaning.PROJECT, Meaning.SERVICE}
_FLAGS = (Meaning.BILLABLE, Meaning.INVOICED, Meaning.APPROVED)
_CAN_BE_UNREADABLE = (Meaning.DATE, Meaning.DURATION, Meaning.BILLED_TIME, *_FLAGS, *MONEY, Meaning.CURRENCY)
_TEXTS = (Meaning.CLIENT, Meaning.PROJECT, Meaning.SERVICE, Meaning.TASK, Meaning.DESCRIPTION)


class Row(NamedTuple):
    """One entry, in the file's own words. What the file does not say is empty."""

    line: int
    date: datetime.date
    seconds: int
    start: datetime.time | None
    end: datetime.time | None
    person: str
    email: str
    client: str
    project: str
    service: str
    task: str
    description: str
    topics: tuple[str, ...]
    billable: bool
    invoiced: bool
    approved: bool
    billed_seconds: int | None
    rate: Decimal | None
    amount: Decimal | None
    currency: str
    cost_rate: Decimal | None
    cost_currency: str


@dataclass(frozen=True)
class Reading:
    rows: list[Row]
    problems: list[Problem]
    # Totals, and other lines that are plainly not entries.
    skipped: dict[int, Skip]
    meanings: frozenset[Meaning]
    unused_headings: list[str]
    places: Places
    notes: list[str]


def read_file(content: bytes, interview: Interview) -> Reading:
    """Raises `Invalid` for a file that is no table of time, and `Unanswered` where it would have to guess."""
    if is_workbook(content):
        return read_rows(join_sheets(read_sheets(content), interview), interview)
    return read_rows(read_table(decode(content, interview)), interview)


def check_readable(content: bytes) -> None:
    """Raises `Invalid` for a file that no answer could make readable. Looks no further than the headings."""
    with suppress(Unanswered):
        if not is_workbook(content):
            find_headings(decode(content, Interview()))
        elif unpacked_size(content) < _QUICKLY_OPENED:
            join_sheets(read_sheets(content), Interview())


def read_rows(table: Table, interview: Interview) -> Reading:
    columns = find_columns(table, interview)
    sifted = sift(table, columns)
    if not sifted.records and not sifted.problems:
        raise Invalid("This file has headings but no entries. Check the dates of the export.")
    headings = {meaning: table.headings[at] for meaning, at in columns.items()}
    lines, rows = [line for line, _ in sifted.records], [cells for _, cells in sifted.records]
    cells = {meaning: [row[at] for row in rows] for meaning, at in columns.items()}
    for meaning in cells.keys() & _OFTEN_DITTOED:
        _fill_in_dittos(cells[meaning])
    values = read_values(cells, headings, interview)
    values[Meaning.DURATION] = seconds_of_rows(cells, values, headings)
    settle_suspects(sifted, values[Meaning.DATE], values[Meaning.DURATION], table.places, interview)
    _carry_dates_down(values, cells[Meaning.DATE], sifted, table.places, interview)
    notes = [*table.notes, *_drop_unreadable_clock_times(lines, values, table.places)]
    entries = list(_rows(_readable(lines, values, sifted), values, headings, sifted.problems))
    for kind in Skip:
        if skipped := sorted(line for line, why in sifted.skipped.items() if why is kind):
            notes.append(f"Left out, as {kind}: {table.places.name(skipped)}.")
    unused = [head.text for at, head in enumerate(table.headings) if head.text and at not in columns.values()]
    problems = sorted(sifted.problems)
    return Reading(entries, problems, sifted.skipped, frozenset(columns), unused, table.places, notes)


def _fill_in_dittos(column: list[str]) -> None:
    if not _DITTOS.isdisjoint(column):
        for index in range(1, len(column)):
            if column[index] in _DITTOS:
                column[index] = column[index - 1]


def _carry_dates_down(
    values: Values, cells: Sequence[str], sifted: Sifted, places: Places, interview: Interview
) -> None:
    if "" not in cells:
        return
    lines = [line for line, _ in sifted.records]
    undated = [
        line for line, cell in zip(lines, cells, strict=True) if not cell and line not in sifted.skipped
    ]
    if (
        undated
        and interview.insist(
            "missing-dates",
            "Which day is a row without a date on?",
            {"none": "None: it is a bad row", "above": "The day of the row above it"},
            assume="none",
            help=f"There is no date on {places.name(undated)}.",
        )
        == "above"
    ):
        days = values[Meaning.DATE]
        for index, (above, line) in enumerate(pairwise(lines), 1):
            if not cells[index] and places.sheet_of(above) == places.sheet_of(line):
                days[index] = days[index - 1]


def _drop_unreadable_clock_times(lines: Sequence[int], values: Values, places: Places) -> Iterator[str]:
    """The duration is the truth, so a row can do without them."""
    dropped = set()
    for column in (values.get(Meaning.START, []), values.get(Meaning.END, [])):
        for index in _unreadable_in(column):
            column[index] = None
            if isinstance(values[Meaning.DURATION][index], int):
                dropped.add(lines[index])
    if dropped:
        yield f"Only the duration is kept, as a clock time cannot be read: {places.name(sorted(dropped))}."


def _unreadable_in(column: Sequence[Any]) -> list[int]:
    if Unreadable not in set(map(type, column)):
        return []
    return [index for index, value in enumerate(column) if isinstance(value, Unreadable)]


def _readable(lines: list[int], values: Values, sifted: Sifted) -> list[int]:
    """Takes out of `values` the rows that are no entries or have a fault. Returns the others' lines."""
    gone = {*sifted.skipped, *(problem.line for problem in sifted.problems)}
    reasons = defaultdict(list)
    for meaning in _CAN_BE_UNREADABLE:
        for index in _unreadable_in(values.get(meaning, ())):
            reasons[lines[index]].append(values[meaning][index].reason)
    sifted.problems += [Problem(line, " ".join(each)) for line, each in reasons.items() if line not in gone]
    kept = [line not in gone and line not in reasons for line in lines]
    if not all(kept):
        values.update({meaning: list(compress(column, kept)) for meaning, column in values.items()})
    return list(compress(lines, kept))


def _rows(
    lines: list[int], values: Values, headings: Mapping[Meaning, Heading], problems: list[Problem]
) -> Iterator[Row]:
    def column(meaning: Meaning, default: Any = None) -> Iterable[Any]:
        return values.get(meaning) or repeat(default, len(lines))

    def currency_of(*meanings: Meaning) -> str:
        return max(currency_in_heading(headings[each].unit) if each in headings else "" for each in meanings)

    billable = [flag is not False for flag in column(Meaning.BILLABLE)]
    names = (
        column(each, "") for each in (Meaning.PERSON, Meaning.FIRST_NAME, Meaning.LAST_NAME, Meaning.EMAIL)
    )
    people = list(map(cache(_person), *names))
    entries = zip(
        lines,
        *(column(each) for each in (Meaning.DATE, Meaning.DURATION, Meaning.START, Meaning.END)),
        [name for name, _ in people],
        [email for _, email in people],
        *(column(each, "") for each in _TEXTS),
        column(Meaning.TOPICS, ()),
        billable,
        [flag is True for flag in column(Meaning.INVOICED)],
        [flag is not False for flag in column(Meaning.APPROVED)],
        strict=True,
    )
    price = cache(partial(price_of, (currency_of(*MONEY[:2]), currency_of(*MONEY[2:]))))
    times = column(Meaning.DURATION), column(Meaning.BILLED_TIME)
    figures = zip(*times, billable, column(Meaning.CURRENCY, ""), *map(column, MONEY), strict=True)
    for entry, figure in zip(entries, figures, strict=True):
        try:
            yield Row._make(entry + price(*figure))
        except ValueError as fault:
            problems.append(Problem(entry[0], str(fault)))


def _person(name: str, first_name: str, last_name: str, email: str) -> tuple[str, str]:
    if first_name or last_name:
        return f"{first_name} {last_name}".strip(), email
    if not email and "@" in name and " " not in name:
        return "", name.lower()
    return name, email
