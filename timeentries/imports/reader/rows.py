"""A file's entries, and the lines that cannot be entries."""

import datetime
import re
from collections import Counter, namedtuple
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from invup.refusals import Invalid
from timeentries.imports.reader.columns import Heading, Meaning, find_columns
from timeentries.imports.reader.decoding import decode
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.table import Record, Table, find_headings, read_table
from timeentries.imports.reader.values import Unreadable, read_values
from timeentries.imports.reader.words import currency_in

_TOTAL = re.compile(r"(?:grand |sub-? ?)?(?:totals?|totaal|totale|sum|summe|gesamt)(?: hours)?:?", re.I)
_LABELS = (
    *(Meaning.PERSON, Meaning.FIRST_NAME, Meaning.LAST_NAME, Meaning.EMAIL),
    *(Meaning.CLIENT, Meaning.PROJECT, Meaning.SERVICE, Meaning.DESCRIPTION),
)
_NO_COLUMN = Heading("", "", "")
# A row's values under the names of their meanings, which is quicker than a dictionary for each row.
_Cells: Any = namedtuple("_Cells", list(Meaning))  # type: ignore[misc]


class Row(NamedTuple):
    """One entry, in the file's own words. What the file does not say is empty."""

    line: int
    date: datetime.date
    seconds: int
    billed_seconds: int | None
    start: datetime.time | None
    end: datetime.time | None
    person: str
    email: str
    client: str
    project: str
    service: str
    description: str
    billable: bool
    invoiced: bool
    approved: bool
    rate: Decimal | None
    amount: Decimal | None
    currency: str
    cost_rate: Decimal | None
    cost_currency: str


class Problem(NamedTuple):
    line: int
    reason: str


@dataclass(frozen=True)
class Reading:
    rows: list[Row]
    problems: list[Problem]
    # Totals, and other lines that are plainly not entries.
    skipped_lines: list[int]
    meanings: frozenset[Meaning]
    unused_headings: list[str]


def read_file(content: bytes, interview: Interview) -> Reading:
    """Raises `Invalid` for a file that is no table of time, and `Unanswered` where it would have to guess."""
    return read_rows(read_table(decode(content, interview)), interview)


def check_readable(content: bytes) -> None:
    """Raises `Invalid` for a file that no answer could make readable. Looks no further than the headings."""
    with suppress(Unanswered):
        find_headings(decode(content, Interview()))


def read_rows(table: Table, interview: Interview) -> Reading:
    columns = find_columns(table.headings, interview)
    records, skipped_lines, problems = _sift(table, columns)
    if not records and not problems:
        raise Invalid("This file has headings but no entries. Check the dates of the export.")
    headings = {
        meaning: table.headings[columns[meaning]] if meaning in columns else _NO_COLUMN for meaning in Meaning
    }
    cells = {meaning: _column(records, columns.get(meaning)) for meaning in Meaning}
    values = read_values(cells, headings, interview)
    currency = currency_in(headings[Meaning.RATE].unit) or currency_in(headings[Meaning.AMOUNT].unit)
    cost_currency = currency_in(headings[Meaning.COST].unit)
    rows = []
    for record, typed in zip(records, map(_Cells._make, zip(*values.values(), strict=True)), strict=True):
        row = _row(record.line, typed, currency, cost_currency)
        if isinstance(row, Problem):
            problems.append(row)
        else:
            rows.append(row)
    unused = [head.text for at, head in enumerate(table.headings) if head.text and at not in columns.values()]
    return Reading(rows, sorted(problems), skipped_lines, frozenset(columns), unused)


def _column(records: list[Record], index: int | None) -> list[str]:
    return [""] * len(records) if index is None else [cells[index] for _, cells in records]


def _sift(table: Table, columns: Mapping[Meaning, int]) -> tuple[list[Record], list[int], list[Problem]]:
    """Set aside what is no entry, and rows whose cells may have slipped into other columns."""
    width = len(table.headings)
    widths = Counter(len(record.cells) for record in table.records)
    widest = max(width, max(widths, key=widths.__getitem__, default=0))
    needed = 1 + max(index for meaning, index in columns.items() if meaning is not Meaning.DESCRIPTION)
    date_at, duration_at = columns[Meaning.DATE], columns[Meaning.DURATION]
    labels_at = [columns[meaning] for meaning in _LABELS if meaning in columns]
    records, skipped_lines, problems = [], [], []
    for line, given in table.records:
        cells = given + ("",) * (width - len(given))
        if _is_no_entry(cells[date_at], cells[duration_at], [cells[at] for at in labels_at if cells[at]]):
            skipped_lines.append(line)
        elif len(given) < needed:
            problems.append(Problem(line, f"It ends after {len(given)} of the {width} columns."))
        elif len(given) > widest or any(given[width:]):
            reason = f"It has {len(given)} cells for {width} columns. A separator in a text needs quotes."
            problems.append(Problem(line, reason))
        else:
            records.append(Record(line, cells))
    return records, skipped_lines, problems


def _is_no_entry(day: str, duration: str, labels: list[str]) -> bool:
    # One label alone: a client called Total also has a project or a person.
    if _TOTAL.fullmatch(day) or (len(labels) == 1 and _TOTAL.fullmatch(labels[0])):
        return True
    if labels or any(map(str.isdigit, day)):
        return False
    return not day or not any(map(str.isdigit, duration))


def _row(line: int, cells: Any, currency: str, cost_currency: str) -> Row | Problem:
    """The currencies are those of the headings, for cells that name none."""
    if Unreadable in map(type, cells):
        return Problem(line, " ".join(cell.reason for cell in cells if isinstance(cell, Unreadable)))
    rate, amount, cost = cells.bill_rate, cells.amount, cells.cost_rate
    named = {cells.currency, rate and rate.currency, amount and amount.currency} - {"", None}
    if len(named) > 1:
        return Problem(line, f"It names more than one currency: {' and '.join(sorted(named))}.")
    currency = named.pop() if named else currency
    return Row(
        line=line,
        date=cells.date,
        seconds=cells.duration,
        billed_seconds=None if cells.billed_time == cells.duration else cells.billed_time,
        start=cells.start_time,
        end=cells.end_time,
        person=f"{cells.first_name} {cells.last_name}".strip() or cells.person,
        email=cells.email.lower(),
        client=cells.client,
        project=cells.project,
        service=cells.service,
        description=cells.description,
        billable=cells.billable is not False,
        invoiced=cells.invoiced is True,
        approved=cells.approved is not False,
        rate=rate and rate.value,
        amount=amount and amount.value,
        currency=currency,
        cost_rate=cost and cost.value,
        cost_currency=(cost and cost.currency) or cost_currency or currency,
    )
