"""Text to a table: the separator, the row of headings, and the cells below it."""

import csv
import io
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice, pairwise

from invup.refusals import Invalid
from timeentries.imports.reader.vocabulary import Heading, meanings_in

MAX_ROWS = 600_000
MAX_COLUMNS = 200
SEPARATORS = ",;\t|"
ROWS_ABOVE_HEADINGS = 30
NO_HEADINGS = (
    "No row of headings was found. The file needs a row for each entry, under headings such as Date, Project "
    "and Hours. In a tracker, export the detailed report."
)
_CHARACTERS_SEARCHED = 100_000
_LINES_NAMED = 5
_IN_QUOTES = re.compile(r'^"([^"]*)"$')
LIKE_A_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b")

# The line where it starts, as an editor counts (a quoted cell can span lines), and its cells.
Record = tuple[int, tuple[str, ...]]


@dataclass(frozen=True)
class Places:
    """Lines are numbered on through a workbook's sheets. This turns them back into what the user sees."""

    # The number of lines before each sheet, and its name.
    sheets: Sequence[tuple[int, str]] = ()

    def sheet_of(self, line: int) -> int:
        return bisect_left(self.sheets, (line, "")) - 1

    def number(self, line: int) -> str:
        if not self.sheets:
            return str(line)
        before, name = self.sheets[self.sheet_of(line)]
        return f"{line - before} of “{name}”"

    def name(self, lines: Sequence[int]) -> str:
        named = ", ".join(map(self.number, lines[:_LINES_NAMED]))
        more = f" and {len(lines) - _LINES_NAMED:,} more" if len(lines) > _LINES_NAMED else ""
        return f"{'line' if len(lines) == 1 else 'lines'} {named}{more}"


@dataclass(frozen=True)
class Table:
    headings: list[Heading]
    records: list[Record]
    places: Places = field(default_factory=Places)
    notes: Sequence[str] = ()


def read_table(text: str) -> Table:
    separator, heading_line = find_headings(text)
    records = records_in(text, separator, first_line=heading_line)
    _, titles = next(records)
    return Table([Heading.parse(title) for title in titles], body_under(titles, records))


def body_under(titles: tuple[str, ...], records: Iterable[Record]) -> list[Record]:
    # Exports that were joined together repeat their headings.
    body = list(islice((record for record in records if record[1] != titles), MAX_ROWS + 1))
    check_row_count(len(body))
    return body


def check_row_count(count: int) -> None:
    if count > MAX_ROWS:
        raise Invalid(f"This file has more than {MAX_ROWS:,} rows. Export a year at a time.")


def find_headings(text: str) -> tuple[str, int]:
    """The separator and line under which the most headings are recognised."""
    if not text or text.isspace():
        raise Invalid("This file is empty. Export it again.")
    found = {}
    for separator in SEPARATORS:
        first: list[Record] = []
        with suppress(Invalid):
            first.extend(
                islice(records_in(text[:_CHARACTERS_SEARCHED], separator, strict=False), ROWS_ABOVE_HEADINGS)
            )
        found[separator] = likeliest_headings(first)
    separator = max(found, key=lambda separator: found[separator][0])
    score, line = found[separator]
    if not score:
        raise Invalid(NO_HEADINGS)
    if text.count("\n") > MAX_ROWS:
        with suppress(csv.Error):
            rows = filter(any, csv.reader(_lines(text, line + 1), delimiter=separator))
            check_row_count(sum(1 for _ in islice(rows, MAX_ROWS + 1)))
    return separator, line


def likeliest_headings(records: Sequence[Record]) -> tuple[int, int]:
    """How sure it is, from 0, and the line. Unknown words above a date will do: the user can map them."""
    counts = [(len(meanings_in(cells)), line) for line, cells in records]
    count, line = max(counts, key=lambda each: each[0], default=(0, 0))
    if count > 1:
        return count, line
    for (line, cells), (_, below) in pairwise(records):
        if any(map(LIKE_A_DATE.match, cells)):
            break
        if sum(cell[:1].isalpha() for cell in cells) > 1 and any(map(LIKE_A_DATE.match, below)):
            return 1, line
    return 0, 0


def _lines(text: str, first_line: int) -> Iterator[str]:
    # A StringIO would take four bytes for each character.
    return islice(io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8"), first_line - 1, None)


def records_in(text: str, separator: str, *, first_line: int = 1, strict: bool = True) -> Iterator[Record]:
    """Blank rows are left out. Without `strict`, an unclosed quote would swallow the rows after it."""
    reader = csv.reader(_lines(text, first_line), delimiter=separator, skipinitialspace=True, strict=strict)
    trimmed = _Trimmed().__getitem__
    all_lines = cache(lambda: list(_lines(text, 1)))
    line, width = first_line, 0
    while True:
        try:
            row = next(reader, None)
        except csv.Error:
            row = _with_stray_quotes(all_lines()[line - 1], separator)
            if not row or len(row) != width or first_line + reader.line_num > line + 1:
                raise Invalid(
                    f"Line {line:,} has a quotation mark that is not closed, or a cell that is far too long. "
                    "Correct it, or export the file again."
                ) from None
        if row is None:
            return
        if len(row) == 1 and separator in row[0]:
            row = _unwrapped(row[0], separator, width)
        if strict and not width:
            width = len(row)
        if len(row) > MAX_COLUMNS:
            if any(row[MAX_COLUMNS:]):
                raise Invalid(f"Line {line:,} has more than {MAX_COLUMNS} columns. Remove some.")
            del row[MAX_COLUMNS:]
        if any(cells := tuple(map(trimmed, row))):
            yield line, cells
        line = first_line + reader.line_num


def _with_stray_quotes(line: str, separator: str) -> list[str]:
    """Typed by hand, as in `"Quick" fix`. Nothing, unless each cell closes its own quotes."""
    cells = line.split(separator)
    if len(line) > csv.field_size_limit() or any(cell.count('"') % 2 for cell in cells):
        return []
    return [_IN_QUOTES.sub(r"\1", cell.strip()) for cell in cells]


def _unwrapped(cell: str, separator: str, width: int) -> list[str]:
    """A spreadsheet that expects another separator puts each line in one cell, and saves that in quotes."""
    with suppress(csv.Error):
        cells = next(csv.reader([cell], delimiter=separator, strict=True))
        # A remark such as "March 3, 2026" stays whole.
        if len(cells) > 2 and width in (0, len(cells)):
            return cells
    return [cell]


class _Trimmed(dict[str, str]):
    """Most cells repeat, and keeping one copy of each saves most of the memory."""

    def __missing__(self, cell: str) -> str:
        self[cell] = trimmed = cell.strip()
        return trimmed
