"""Text to a table: the separator, the row of headings, and the cells below it."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from invup.refusals import Invalid
from timeentries.imports.reader.columns import Heading, meanings_in

MAX_ROWS = 200_000
MAX_COLUMNS = 200
SEPARATORS = ",;\t|"
_ROWS_ABOVE_HEADINGS = 30
_CHARACTERS_SEARCHED = 100_000


class Record(NamedTuple):
    # Where it starts, as an editor counts: a quoted cell can span lines.
    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    headings: list[Heading]
    records: list[Record]


def read_table(text: str) -> Table:
    separator, heading_line = find_headings(text)
    records = _records(text, separator, first_line=heading_line)
    titles = next(records).cells
    # Exports that were joined together repeat their headings.
    body = list(islice((record for record in records if record.cells != titles), MAX_ROWS + 1))
    if len(body) > MAX_ROWS:
        raise Invalid(f"This file has more than {MAX_ROWS:,} rows. Export a year at a time.")
    return Table([Heading.parse(title) for title in titles], body)


def find_headings(text: str) -> tuple[str, int]:
    """The separator and line under which the most headings are recognised."""
    if not text or text.isspace():
        raise Invalid("This file is empty. Export it again.")
    start = text[:_CHARACTERS_SEARCHED]
    most, best = 1, None
    for separator in SEPARATORS:
        with suppress(Invalid):
            for line, cells in islice(_records(start, separator, strict=False), _ROWS_ABOVE_HEADINGS):
                if (count := len(meanings_in(cells))) > most:
                    most, best = count, (separator, line)
    if best is None:
        raise Invalid(
            "No row of headings was found. The file must be a CSV with columns such as Date, Project and "
            "Hours. In Harvest, export the detailed time report."
        )
    return best


def _records(text: str, separator: str, *, first_line: int = 1, strict: bool = True) -> Iterator[Record]:
    """Blank rows are left out. Without `strict`, an unclosed quote would swallow the rows after it."""
    lines = islice(io.StringIO(text, newline=None), first_line - 1, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    # Most cells repeat, and keeping one copy of each saves most of the memory.
    seen: dict[str, str] = {}
    line = first_line
    try:
        for row in reader:
            if len(row) > MAX_COLUMNS and any(row[MAX_COLUMNS:]):
                raise Invalid(f"Line {line:,} has more than {MAX_COLUMNS} columns. Remove those not needed.")
            cells = list(map(str.strip, row[:MAX_COLUMNS]))
            if any(cells):
                yield Record(line, tuple(map(seen.setdefault, cells, cells)))
            line = first_line + reader.line_num
    except csv.Error:
        raise Invalid(
            f"Line {line:,} has a quotation mark that is not closed, or a cell that is far too long. "
            "Correct it, or export the file again."
        ) from None
