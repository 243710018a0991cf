"""Sets aside the lines that are no entries, and those whose cells may have slipped into other columns."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from invup.refusals import Invalid
from timeentries.imports.reader.table import Record, Table
from timeentries.imports.reader.values import DASHES
from timeentries.imports.reader.vocabulary import SHEET_NAME, VAGUE_DURATIONS, Heading, Meaning

_TOTAL = (
    r"(?:sub-? ?|sous-|grand ?)?tota(?:ls?|al|le|lt|ux|les|is)|(?:zwischen|gesamt|wochen|monats|tages)?summe"
    r"|(?:ins)?gesamt|sum|summa|suma|soma|razem|celkem|итого|всего|合計|合计"
)
_BESIDE_TOTAL = (
    r"hours?|hrs|time|worked|spent|for|of|the|this|to|date|so|far|day|daily|week(?:ly)?|wk|month(?:ly)?|year"
    r"|running|stunden|woche|kw|monat|horas|heures|semana|semaine|mes|mois|general|geral|de|w?\d+"
    r"|jan(?:uary?)?|feb(?:ruary?)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_SAYS_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b")
_ENDS_IN_TOTAL = re.compile(rf"\b(?:{_TOTAL})\W*$")
_HINT = re.compile("tota|sum|gesamt|soma|razem|celkem|итого|всего|合")
_ONLY_TOTAL = re.compile(
    rf"\W*(?:(?:{_BESIDE_TOTAL})\W+){{0,4}}(?:{_TOTAL})(?:\W+(?:{_BESIDE_TOTAL})){{0,5}}\W*"
)
_HAS_DIGIT = re.compile(r"\d").search
_NOT_ZERO = re.compile("[1-9]").search
_PEOPLE = (Meaning.PERSON, Meaning.FIRST_NAME, Meaning.LAST_NAME, Meaning.EMAIL)
_WORK = (Meaning.CLIENT, Meaning.PROJECT, Meaning.SERVICE, Meaning.TASK, Meaning.DESCRIPTION)
_OFTEN_LEFT_OFF = (Meaning.DESCRIPTION, Meaning.TOPICS)


class Problem(NamedTuple):
    line: int
    reason: str


class Skip(StrEnum):
    TOTAL = "a total or a remark"
    NO_TIME = "a day without time"
    RUNNING = "a timer that is still running"


class Suspicion(StrEnum):
    """Why a line is a subtotal if it is the sum of those above it."""

    UNLABELLED = "unlabelled"
    MENTIONS_TOTAL = "mentions"
    CALLED_TOTAL = "called"


@dataclass
class Sifted:
    records: list[Record] = field(default_factory=list)
    skipped: dict[int, Skip] = field(default_factory=dict)
    suspects: dict[int, Suspicion] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def sift(table: Table, columns: Mapping[Meaning, int]) -> Sifted:
    width, judge, sifted = len(table.headings), _Judge(table, columns), Sifted()
    widths = Counter(len(cells) for _, cells in table.records)
    widest = max(width, max(widths, key=widths.__getitem__, default=0))
    needed = 1 + max(index for meaning, index in columns.items() if meaning not in _OFTEN_LEFT_OFF)
    for record in table.records:
        line, cells = record
        given = len(cells)
        if given < width:
            record = line, cells + ("",) * (width - given)
        verdict = judge(*record)
        if isinstance(verdict, Skip):
            sifted.skipped[line] = verdict
        elif given < needed:
            sifted.problems.append(Problem(line, f"It ends after {given} of the {width} columns."))
        elif given > width and (given > widest or any(cells[width:])):
            reason = f"It has {given} cells for {width} columns. A separator in a text needs quotes."
            sifted.problems.append(Problem(line, reason))
        else:
            sifted.records.append(record)
            if verdict:
                sifted.suspects[line] = verdict
    return sifted


@lru_cache(maxsize=1000)
def _is_only_total(text: str) -> bool:
    return len(text) < 60 and bool(_ONLY_TOTAL.fullmatch(text.lower()))


class _Judge:
    def __init__(self, table: Table, columns: Mapping[Meaning, int]) -> None:
        self.table, self.columns = table, columns
        headings = table.headings
        own = {meaning: at for meaning, at in columns.items() if headings[at].text != SHEET_NAME}
        self.people = [own[meaning] for meaning in _PEOPLE if meaning in own]
        self.work = [own[meaning] for meaning in _WORK if meaning in own]
        self.spare = [
            at for at, each in enumerate(headings) if at not in columns.values() and each.text != SHEET_NAME
        ]
        self.date = columns[Meaning.DATE]
        self.start, self.end = columns.get(Meaning.START), columns.get(Meaning.END)
        self.duration = columns.get(Meaning.DURATION)
        self.lengths = [
            at
            for at, each in enumerate(headings)
            if at in (self.duration, columns.get(Meaning.MINUTES))
            or (each.meaning is Meaning.DURATION and each.name not in VAGUE_DURATIONS)
        ]
        self.texts = [*self.people, *self.work, *self.spare]
        self.names = {columns.get(Meaning.CLIENT), columns.get(Meaning.PROJECT)}
        self.words = itemgetter(self.date, self.date, *self.texts)
        self.billable = columns.get(Meaning.BILLABLE)
        self.labels_are_usual = 2 * sum(
            any(at < len(cells) and cells[at] for at in self.people + self.work)
            for _, cells in table.records[:200]
        ) > len(table.records[:200])
        self.last_dated: dict[int, int] = {}

    def __call__(self, line: int, cells: tuple[str, ...]) -> Skip | Suspicion | None:
        start = "" if self.start is None else cells[self.start]
        dated = _HAS_DIGIT(cells[self.date])
        if self.end is not None and _HAS_DIGIT(start) and dated:
            return Skip.RUNNING if self._is_running(cells, cells[self.end]) else None
        work = [cells[at] for at in self.work if cells[at]]
        # Only an entry says whether it is billable, whatever its notes are about.
        if work and self.billable is not None and cells[self.billable] and cells[self.date][:1].isdigit():
            return None
        labels = work + [cells[at] for at in self.people if cells[at]]
        if not _HAS_DIGIT(start) and not any(_HAS_DIGIT(cells[at]) for at in self.lengths):
            if not dated:
                self._check_not_headings(line, cells)
                return Skip.TOTAL
            if not work and all(cells[at] in ("", *DASHES) for at in self.lengths):
                return Skip.NO_TIME
        words = "\n".join(self.words(cells)).lower()
        if _HINT.search(words) and _SAYS_TOTAL.search(words):
            return self._as_total(line, cells, labels, dated=bool(dated))
        if labels or (dated and not self.labels_are_usual):
            return None
        return Skip.TOTAL if not dated and self._is_footer(line) else Suspicion.UNLABELLED

    def _is_running(self, cells: tuple[str, ...], end: str) -> bool:
        """In a sheet kept by hand, a start with hours and no end is an entry."""
        if end and end not in DASHES:
            return False
        if (end_date := self.columns.get(Meaning.END_DATE)) is not None:
            return not _HAS_DIGIT(cells[end_date])
        if self.duration is None:
            return False
        from_a_tracker = end == "-" or self.table.headings[self.columns[Meaning.END]].name == "ended at"
        return from_a_tracker or not _NOT_ZERO(cells[self.duration])

    def _as_total(
        self, line: int, cells: tuple[str, ...], labels: list[str], *, dated: bool
    ) -> Skip | Suspicion | None:
        if _SAYS_TOTAL.search(cells[self.date].lower()) or (not dated and self._is_footer(line)):
            return Skip.TOTAL
        if not dated:
            called = any(_is_only_total(cells[at]) for at in self.texts)
            return Skip.TOTAL if called else Suspicion.MENTIONS_TOTAL
        # A client or a project can be called Total, or Total Example Ltd.
        names = [cells[at].lower() for at in self.texts if at in self.names]
        others = [cells[at].lower() for at in self.texts if at not in self.names]
        if any(map(_is_only_total, [*others, *(name for name in names if name != "total")])):
            return Skip.TOTAL if len(labels) < 4 else Suspicion.CALLED_TOTAL
        if "total" in names:
            return Suspicion.CALLED_TOTAL if len(labels) == 1 else None
        if any(map(_SAYS_TOTAL.match, others)) or any(map(_ENDS_IN_TOTAL.search, others + names)):
            return Suspicion.MENTIONS_TOTAL
        return None

    def _is_footer(self, line: int) -> bool:
        """Below the last date of its sheet."""
        sheet_of = self.table.places.sheet_of
        if not self.last_dated:
            self.last_dated = {-1: 0}
            for number, cells in self.table.records:
                if self.date < len(cells) and _HAS_DIGIT(cells[self.date]):
                    self.last_dated[sheet_of(number)] = number
        return line > self.last_dated.get(sheet_of(line), 0)

    def _check_not_headings(self, line: int, cells: tuple[str, ...]) -> None:
        found = {at: meaning for at, cell in enumerate(cells) if (meaning := Heading.parse(cell).meaning)}
        if not {Meaning.DATE, Meaning.DURATION} <= set(found.values()):
            return
        above = dict(enumerate(self.table.headings))
        for at, meaning in found.items():
            if at not in above or (above[at].meaning, above[at].time_unit) != (
                meaning,
                Heading.parse(cells[at]).time_unit,
            ):
                place = self.table.places.number(line)
                raise Invalid(f"Line {place} starts a table with other columns. Import each table by itself.")
