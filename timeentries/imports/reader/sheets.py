"""A workbook's sheets to one table, with each sheet's name as a further column."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from operator import itemgetter
from typing import NamedTuple

from invup.refusals import Invalid
from invup.text.strings import shorten, sort_key
from timeentries.imports.reader.dates import month_numbers
from timeentries.imports.reader.questions import Interview
from timeentries.imports.reader.table import (
    NO_HEADINGS,
    ROWS_ABOVE_HEADINGS,
    Places,
    Record,
    Table,
    body_under,
    check_row_count,
    likeliest_headings,
)
from timeentries.imports.reader.vocabulary import SHEET_NAME, Heading, Meaning
from timeentries.imports.reader.workbook import Sheet

_ALL = "all"
_NOT_A_PERSON = re.compile(
    r"\d|\b(?:sheet|timesheet|time|hours|week|data|report|export|log|entries|archive|current|copy)\b"
)


class _Part(NamedTuple):
    name: str
    score: int
    headings: list[Heading]
    records: list[Record]

    @property
    def lists_time(self) -> bool:
        meanings = {heading.meaning for heading in self.headings}
        return Meaning.START in meanings or {Meaning.DATE, Meaning.DURATION} <= meanings


def join_sheets(sheets: Sequence[Sheet], interview: Interview) -> Table:
    parts = [part for sheet in sheets if not sheet.hidden and (part := _part_of(sheet))]
    if not parts:
        raise Invalid(NO_HEADINGS)
    parts = [part for part in parts if part.lists_time] or [max(parts, key=lambda part: part.score)]
    used = {part.name for part in parts}
    notes = [
        f"The sheet “{sheet.name}” is left out, as it {'is hidden' if sheet.hidden else 'lists no time'}."
        for sheet in sheets
        if sheet.records and sheet.name not in used
    ]
    chosen = _chosen(parts, interview)
    if len(sheets) == 1:
        return Table(parts[0].headings, parts[0].records)
    # A column that is named is found as the person, unless the sheets have a better one.
    are_people = len(parts) > 1 and not any(_is_no_person(part.name) for part in parts)
    last = Heading.parse(SHEET_NAME) if are_people else Heading(SHEET_NAME, "", "")
    return _joined(chosen, last, notes)


def _part_of(sheet: Sheet) -> _Part | None:
    score, line = likeliest_headings(sheet.records[:ROWS_ABOVE_HEADINGS])
    if not score:
        return None
    (_, titles), *below = (record for record in sheet.records if record[0] >= line)
    return _Part(sheet.name, score, [Heading.parse(title) for title in titles], body_under(titles, below))


def _is_no_person(name: str) -> bool:
    return bool(_NOT_A_PERSON.search(sort_key(name))) or sort_key(name) in month_numbers()


def _chosen(parts: list[_Part], interview: Interview) -> list[_Part]:
    if len(parts) == 1 and not interview.answers.get("sheet"):
        return parts
    copy = _sheet_of_everything(parts)
    answer = interview.insist(
        "sheet",
        "Which sheets should be imported?",
        {_ALL: f"All {len(parts)}", **{str(number): part.name for number, part in enumerate(parts, 1)}},
        assume=None if copy else _ALL,
        help=f"“{shorten(copy, 40)}” seems to repeat the others, whose time would count twice."
        if copy
        else "",
    )
    return parts if answer == _ALL else [parts[int(answer) - 1]]


def _sheet_of_everything(parts: list[_Part]) -> str:
    """The name of a sheet that has each day and duration of two or more others."""
    entries = {part.name: counts for part in parts if (counts := _days_and_durations(part))}
    if len(entries) < 3:
        return ""
    largest = max(entries, key=lambda name: entries[name].total())
    whole = entries.pop(largest)
    return largest if sum(entries.values(), Counter()) <= whole else ""


def _days_and_durations(part: _Part) -> Counter[tuple[str, str]]:
    at = {heading.meaning: index for index, heading in reversed(list(enumerate(part.headings)))}
    if not {Meaning.DATE, Meaning.DURATION} <= at.keys():
        return Counter()
    pairs = (itemgetter(at[Meaning.DATE], at[Meaning.DURATION])(cells) for _, cells in part.records)
    return Counter(pair for pair in pairs if pair[0][:1].isdigit() and pair[1])


def _joined(parts: list[_Part], last: Heading, notes: list[str]) -> Table:
    check_row_count(sum(len(part.records) for part in parts))
    layouts = [_layout(part.headings) for part in parts]
    headings: dict[Hashable, Heading] = {}
    for part, layout in zip(parts, layouts, strict=True):
        for identity, at in layout.items():
            headings.setdefault(identity, part.headings[at])
    records: list[Record] = []
    starts, before = [], 0
    for part, layout in zip(parts, layouts, strict=True):
        arrange = itemgetter(*(layout.get(identity, -2) for identity in headings), -1)
        records += [(before + line, arrange((*cells, "", part.name))) for line, cells in part.records]
        starts.append((before, shorten(part.name, 40)))
        before += part.records[-1][0] if part.records else 1
    return Table([*headings.values(), last], records, Places(starts), notes)


def _layout(headings: Sequence[Heading]) -> dict[Hashable, int]:
    """Each column's position, under something that is equal for the same column of another sheet."""
    meanings = [heading.meaning for heading in headings]
    seen: Counter[Hashable] = Counter()
    layout: dict[Hashable, int] = {}
    for at, (heading, meaning) in enumerate(zip(headings, meanings, strict=True)):
        identity: Hashable = heading.name, heading.unit
        if meaning and meanings.count(meaning) == 1 and meaning is not Meaning.DURATION:
            identity = meaning, heading.unit
        elif meaning is Meaning.DURATION and heading.time_unit and "total" not in heading.name:
            identity = meaning, heading.time_unit
        seen[identity] += 1
        layout[identity, seen[identity]] = at
    return layout
