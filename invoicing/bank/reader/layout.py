"""Where a CSV file's bookings are, and what each column holds."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice, pairwise, permutations

from invoicing.bank.reader.vocabulary import Column, meaning_of
from invup.refusals import Invalid
from invup.text.strings import shorten
from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.table import SEPARATORS, Record, records_in

NOT_A_STATEMENT = (
    "This file is not a bank statement that Invup can read. Download camt.053, camt.054, MT940 or OFX, "
    "or a CSV file with a date and an amount in each row."
)
DATE = re.compile(
    r"""['="]*(?:[^\W\d]+\.?,? )?(?:\d{1,4}[-/. ]+(?:\d\d?|[^\W\d]{3,})[-/., ]+\d{1,4}\b"""
    r"|\d{4}-\d\d-\d\dT|[^\W\d]{3,}\.? \d\d?,? \d{4}|(?:19|20)\d\d[01]\d[0-3]\d$)"
)
_FIGURE = re.compile(r"[-+−(]?\W{0,2}\d[\d.,' ]{0,18}[-)]?(?: ?[A-Z€£]{1,3})?")
_ROWS_SEARCHED, _CHARACTERS_SEARCHED = 60, 100_000


@dataclass
class Section:
    """A file has several where it lists several accounts."""

    headings: tuple[str, ...]
    preamble: list[Record]
    records: list[Record] = field(default_factory=list)
    # The best position first.
    columns: dict[Column, list[int]] = field(default_factory=dict)

    def at(self, column: Column) -> int | None:
        return next(iter(self.columns.get(column, ())), None)

    def cell(self, cells: tuple[str, ...], column: Column) -> str:
        return cell_at(cells, self.at(column))


def cell_at(cells: tuple[str, ...], at: int | None) -> str:
    return cells[at] if at is not None and at < len(cells) else ""


def sections_in(text: str, interview: Interview) -> list[Section]:
    records = list(records_in(text, max(SEPARATORS, key=lambda separator: _fit(text, separator))))
    sections: list[Section] = []
    undated: list[Record] = []
    for record in records:
        cells = record[1]
        has_date = any(map(DATE.match, cells))
        if not has_date and _are_headings(columns := _columns(cells)):
            sections.append(
                Section(cells, undated if sections else records[: records.index(record)], [], columns)
            )
            undated = []
        elif sections:
            sections[-1].records.append(record)
            undated = [] if has_date else [*undated[-_ROWS_SEARCHED:], record]
    return sections or [_by_content(records, interview)]


def _fit(text: str, separator: str) -> tuple[int, int]:
    rows: list[tuple[str, ...]] = []
    with suppress(Invalid):
        start = records_in(text[:_CHARACTERS_SEARCHED], separator, strict=False)
        rows.extend(cells for _, cells in islice(start, _ROWS_SEARCHED))
    headings = [len(columns) for cells in rows if _are_headings(columns := _columns(cells))]
    return max(headings, default=0), sum(map(_is_booking, rows))


def _is_booking(cells: tuple[str, ...]) -> bool:
    return any(DATE.match(cell) and len(cell) < 30 and not set(cell) & set(";\t|") for cell in cells) and any(
        _FIGURE.fullmatch(cell) and not DATE.match(cell) for cell in cells
    )


def _columns(headings: tuple[str, ...]) -> dict[Column, list[int]]:
    ranked = sorted(
        (meaning[1], at, meaning[0]) for at, text in enumerate(headings) if (meaning := meaning_of(text[:80]))
    )
    columns = defaultdict(list)
    for _, at, column in ranked:
        columns[column].append(at)
    return dict(columns)


def _are_headings(columns: dict[Column, list[int]]) -> bool:
    return Column.DATE in columns and (Column.AMOUNT in columns or Column.IN in columns)


def _by_content(records: list[Record], interview: Interview) -> Section:
    """For a file with no headings, or with headings in unknown words."""
    bookings = [record for record in records if _is_booking(record[1])]
    if not bookings:
        raise Invalid(NOT_A_STATEMENT)
    width = max(len(cells) for _, cells in bookings)
    start = next(
        at for at, record in enumerate(records) if _is_booking(record[1]) and len(record[1]) > width / 2
    )
    above = records[start - 1][1] if start else ()
    headings = above if len(above) >= width - 1 else ("",) * width
    values = [[cell for _, cells in bookings if (cell := cell_at(cells, at))] for at in range(width)]
    dates = [
        at for at, cells in enumerate(values) if sum(map(bool, map(DATE.match, cells))) > len(bookings) / 2
    ]
    figures = [
        at
        for at, cells in enumerate(values)
        if cells and at not in dates and all(map(_FIGURE.fullmatch, cells))
    ]
    if not dates or not figures:
        raise Invalid(NOT_A_STATEMENT)
    columns = _columns(headings)
    if "amount-column" in interview.answers or not (Column.AMOUNT in columns or Column.IN in columns):
        figures = [at for at in figures if at not in columns.get(Column.BALANCE, ())] or figures
        evident = _evident_amounts({at: [cell_at(cells, at) for _, cells in bookings] for at in figures})
        answer = interview.insist(
            "amount-column",
            "Which column holds the money that came in?",
            {
                str(at + 1): f"{cell_at(headings, at) or 'The one'} with {shorten(values[at][0], 20)}"
                for at in figures
            },
            assume=None if evident is None else str(evident + 1),
            help="No heading says so. Where one column holds both directions, choose that one.",
        )
        columns.pop(Column.IN, None)
        columns.pop(Column.OUT, None)
        columns[Column.AMOUNT] = [int(answer) - 1]
    columns.setdefault(Column.DATE, dates[:1])
    columns.setdefault(Column.TEXT, [at for at in range(width) if at not in dates + figures])
    return Section(headings, records[:start], records[start:], columns)


def _evident_amounts(figures: dict[int, list[str]]) -> int | None:
    """The only signed column of figures, the one that a balance follows, or the one that has no debits."""
    cents = {at: [_cents(cell) for cell in cells] for at, cells in figures.items()}
    priced = [at for at, cells in figures.items() if any(re.search(r"[.,]\d\d?\b", cell) for cell in cells)]
    candidates = priced or list(figures)
    if len(candidates) == 1 and all(figures[candidates[0]]) and min(cents[candidates[0]]) < 0:
        return candidates[0]
    for at, other in permutations(candidates[:6], 2):
        steps = [after - before for before, after in pairwise(cents[other])]
        if len(steps) > 1 and all(steps) and cents[at][1:] == steps:
            return at
        if len(steps) > 1 and all(steps) and cents[at][:-1] == [-step for step in steps]:
            return at
        rows = zip(cents[at], cents[other], strict=True)
        if len(candidates) == 2 and all(
            (came > 0 and not went) or (went < 0 and not came) for came, went in rows
        ):
            return at
    return None


def _cents(cell: str) -> int:
    """Near enough to compare two columns of one file."""
    return int(re.sub(r"\D", "", cell) or 0) * (-1 if re.search(r"[-−(]", cell) else 1)
