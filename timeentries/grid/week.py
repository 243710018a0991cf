"""A member's week as rows of project and service."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import QuerySet

from invup.models import Member
from invup.refusals import Refusal
from invup.roles import Permission
from rates.directory.assignments import Roster, load_roster
from rates.models import Project, Service
from timeentries import queries
from timeentries.filtering import periods
from timeentries.grid.models import KeptRow
from timeentries.models import Entry
from timeentries.rules import guards
from timeentries.rules.closed_periods import Closures, lock_date_over


class Place(NamedTuple):
    project: Project
    service: Service | None

    @property
    def key(self) -> str:
        return f"{self.project.pk}-{self.service.pk if self.service else ''}"

    @property
    def sort_key(self) -> tuple[str, str, int, str, str]:
        client, service = self.project.client, self.service
        client_name, service_name = (part.sort_name if part else "" for part in (client, service))
        return client_name, self.project.sort_name, self.project.pk, service_name, self.key


@dataclass(frozen=True)
class Sheet:
    """One member's week, as the actor opens it."""

    actor: Member
    member: Member
    first: date

    @classmethod
    def around(cls, day: date, *, actor: Member, member: Member) -> "Sheet":
        actor.require(Permission.LOG_TIME if member == actor else Permission.LOG_FOR_OTHERS)
        return cls(actor, member, periods.week_start(day, actor.firm.week_starts_on))

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(offset) for offset in range(7)]

    @property
    def last(self) -> date:
        return self.days[-1]

    def entries(self) -> QuerySet[Entry]:
        return queries.entries_for(self.actor).filter(member=self.member, date__range=(self.first, self.last))

    def entries_at(self, place: Place) -> QuerySet[Entry]:
        return self.entries().filter(**place._asdict()).order_by("id")

    def kept_rows(self) -> QuerySet[KeptRow]:
        return KeptRow.objects.filter(
            firm=self.actor.firm, member=self.member, day__range=(self.first, self.last)
        )

    def places(self) -> dict[Place, list[Entry]]:
        """Each row's entries."""
        places: dict[Place, list[Entry]] = defaultdict(list)
        for row in self.kept_rows().select_related("project__client", "service"):
            places[Place(row.project, row.service)] = []
        for entry in self.entries().select_related("project__client", "service"):
            entry.member = self.member
            places[Place(entry.project, entry.service)].append(entry)
        return places

    def draft(self, place: Place, day: date) -> Entry:
        return Entry(firm=self.actor.firm, member=self.member, date=day, **place._asdict())

    def why_not_offered(self, place: Place, roster: Roster) -> str:
        try:
            guards.check_placement(self.draft(place, self.days[3]), roster)
        except Refusal as refusal:
            return refusal.message
        return ""

    def roster(self, places: Collection[Place]) -> Roster:
        return load_roster(self.actor.firm, {place.project.pk for place in places})


class Cell(NamedTuple):
    day: date
    entries: int = 0
    seconds: int = 0
    notes: str = ""
    why_fixed: str = ""


class Row(NamedTuple):
    key: str
    client: str
    project: str
    service: str
    cells: list[Cell]

    @property
    def seconds(self) -> int:
        return sum(cell.seconds for cell in self.cells)

    @property
    def is_empty(self) -> bool:
        return not any(cell.entries for cell in self.cells)


class Table(NamedTuple):
    rows: list[Row]
    # The pattern for a row that the page adds before the server has heard of it.
    blank: Row
    totals: list[tuple[date, int]]
    notices: list[str]

    @property
    def seconds(self) -> int:
        return sum(seconds for _, seconds in self.totals)

    @property
    def is_closed(self) -> bool:
        return all(cell.why_fixed for cell in self.blank.cells)


def table_of(sheet: Sheet) -> Table:
    actor, days, places = sheet.actor, sheet.days, sheet.places()
    closures, roster = Closures(actor, [sheet.member.pk], days), sheet.roster(places)
    rows = [
        _row(sheet, place, places[place], closures, roster)
        for place in sorted(places, key=lambda place: place.sort_key)
    ]
    anywhere = Place(Project(), None)
    blank = [Cell(day, why_fixed=closures.why_fixed(sheet.draft(anywhere, day))) for day in days]
    notices = [cell.why_fixed for cell in blank]
    for place in (anywhere, *places):
        lock = lock_date_over(actor, sheet.draft(place, sheet.first))
        if lock and actor.can(Permission.MANAGE_FIRM):
            notices.append(f"{lock}. You can still change it, and the audit log will say so.")
        elif lock:
            notices.append(closures.why_fixed(sheet.draft(place, sheet.first)))
    totals = [(day, sum(row.cells[index].seconds for row in rows)) for index, day in enumerate(days)]
    return Table(rows, Row("", "", "", "", blank), totals, list(dict.fromkeys(filter(None, notices))))


def _row(sheet: Sheet, place: Place, entries: list[Entry], closures: Closures, roster: Roster) -> Row:
    not_offered = sheet.why_not_offered(place, roster)
    cells, draft = [], sheet.draft(place, sheet.first)
    for day in sheet.days:
        own = [entry for entry in entries if entry.date == day]
        if own:
            reasons = [closures.why_fixed(entry) for entry in own]
            why_fixed = reasons[0] if all(reasons) else ""
        else:
            draft.date = day
            why_fixed = closures.why_fixed(draft) or not_offered
        notes = " · ".join(entry.description for entry in own if entry.description)
        cells.append(Cell(day, len(own), sum(entry.seconds for entry in own), notes, why_fixed))
    project, service = place
    return Row(place.key, str(project.client or ""), project.name, str(service or ""), cells)
