"""What a report can be grouped by, and the names of its groups."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from django.db.models import DateField, F, Func, Value
from django.db.models.expressions import Combinable

from invup.models import Firm, Member
from invup.text import formats
from invup.text.strings import sort_key
from rates.models import Client, Project, Service, Task
from timeentries.filtering.periods import month_of, week_of


class By(StrEnum):
    CLIENT = "client"
    PROJECT = "project"
    SERVICE = "service"
    MEMBER = "member"
    TASK = "task"
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    YEAR = "year"

    @property
    def label(self) -> str:
        return self.capitalize()


RECORDS = (By.CLIENT, By.PROJECT, By.SERVICE, By.MEMBER, By.TASK)
CALENDAR = (By.DAY, By.WEEK, By.MONTH, By.YEAR)

# The model, and the name that tells two of one name apart.
_NAMED: dict[By, tuple[Any, Combinable]] = {
    By.CLIENT: (Client, Value("")),
    By.PROJECT: (Project, F("client__name")),
    By.SERVICE: (Service, Value("")),
    By.MEMBER: (Member, Value("")),
    By.TASK: (Task, F("project__name")),
}


class Group(NamedTuple):
    by: By
    # An id, a first day, or None for the entries that have no such record.
    key: Any
    name: str
    detail: str = ""

    @property
    def order(self) -> tuple[Any, ...]:
        return (self.key,) if self.by in CALENDAR else (self.key is None, sort_key(self.name), self.key)


def open_to(actor: Member, groupings: Collection[By]) -> list[By]:
    return [by for by in groupings if by is not By.MEMBER or actor.sees_others_time]


def column_of(by: By, firm: Firm) -> Combinable:
    """An entry's key. A client is reached through its project afterwards, which spares a join."""
    if by in RECORDS:
        return F("project_id" if by is By.CLIENT else f"{by}_id")
    if by is By.DAY:
        return F("date")
    # A week start before any entry's date.
    anchor = week_of(date(1900, 1, 1), firm.week_starts_on).first
    template = (
        f"(DATE '{anchor}' + (%(expressions)s - DATE '{anchor}') / 7 * 7)"
        if by is By.WEEK
        else f"date_trunc('{by}', %(expressions)s::timestamp)::date"
    )
    return Func("date", template=template, output_field=DateField())


def groups_for(firm: Firm, by: By, values: Collection[Any]) -> dict[Any, Group]:
    """The group of each value that `column_of` gave."""
    if by in CALENDAR:
        return {day: Group(by, day, name_of(by, day)) for day in values}
    if by is By.CLIENT:
        ids, none = {value for value in values if value is not None}, Group(by, None, "No client")
        clients = Project.objects.filter(firm=firm, pk__any=ids).values_list("id", "client", "client__name")
        return {pk: Group(by, client, name) if client else none for pk, client, name in clients}
    return named_groups(firm, by, values)


def named_groups(firm: Firm, by: By, keys: Collection[int | None]) -> dict[Any, Group]:
    """By each record's own id."""
    ids, none = {key for key in keys if key is not None}, Group(by, None, f"No {by}")
    model, detail = _NAMED[by]
    rows = model.objects.filter(firm=firm, pk__any=ids).values_list("id", "name", detail)
    return {None: none} | {pk: Group(by, pk, name, of or "") for pk, name, of in rows}


def name_of(by: By, first: date) -> str:
    if by in (By.DAY, By.WEEK):
        return f"{'Week of ' * (by is By.WEEK)}{formats.day(first)}"
    return f"{first:%B %Y}" if by is By.MONTH else str(first.year)


def span_of(by: By, day: date, firm: Firm) -> tuple[date, date]:
    """The first and last days of the day, week, month or year that holds `day`."""
    if by is By.DAY:
        return day, day
    if by is By.YEAR:
        return date(day.year, 1, 1), date(day.year, 12, 31)
    _, first, last = week_of(day, firm.week_starts_on) if by is By.WEEK else month_of(day)
    assert first is not None
    assert last is not None
    return first, last


def calendar_groups(by: By, first: date, last: date, firm: Firm) -> Iterator[Group]:
    while first <= last:
        start, end = span_of(by, first, firm)
        yield Group(by, start, name_of(by, start))
        first = end + timedelta(1)
