"""Hours logged against members' weekly capacity."""

from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Sum

from invup.firms.queries import active_members_of
from invup.models import Member
from invup.money import round_to
from invup.roles import Permission
from timeentries.filtering.filters import EntryFilter
from timeentries.filtering.periods import week_start
from timeentries.queries import entries_for, seconds_by_day

# Whole weeks, so that the window has the same number of working days whichever day it ends on.
WEEKS = 4
WORKING_DAYS = 5

_BILLABLE_TIME = Sum("seconds", filter=EntryFilter(billable=True).condition, default=0)


class Load(NamedTuple):
    capacity: int
    logged: int
    billable: int

    @property
    def percent(self) -> int:
        """Utilisation: billable time worked, against capacity."""
        return int(round_to(Fraction(self.billable * 100, self.capacity), 0)) if self.capacity else 0

    @property
    def left(self) -> int:
        return max(self.capacity - self.logged, 0)


class OwnWeek(NamedTuple):
    load: Load
    days: list[tuple[date, int]]
    # What a full bar stands for.
    full_day: int
    # Each project's name, its client's, and its seconds.
    projects: list[tuple[str, str | None, int]]


def last_weeks(today: date) -> EntryFilter:
    return EntryFilter(date_from=today - timedelta(weeks=WEEKS, days=-1), date_to=today)


def utilisation(actor: Member, today: date) -> tuple[list[tuple[Member, Load]], Load]:
    """Of the active members who have a capacity, the highest first, and of them all."""
    actor.require(Permission.SEE_ALL_TIME)
    entries = last_weeks(today).apply(entries_for(actor)).order_by().values_list("member")
    sums = {pk: rest for pk, *rest in entries.annotate(logged=Sum("seconds"), earning=_BILLABLE_TIME)}
    rows = [
        (member, Load(member.capacity_seconds * WEEKS, *sums.get(member.pk, (0, 0))))
        for member in active_members_of(actor).filter(capacity_seconds__gt=0)
    ]
    total = Load(*(sum(getattr(load, name) for _, load in rows) for name in Load._fields))
    return sorted(rows, key=lambda row: -row[1].percent), total


def own_week(actor: Member, today: date) -> OwnWeek:
    first = week_start(today, actor.firm.week_starts_on)
    days = [first + timedelta(offset) for offset in range(7)]
    entries = entries_for(actor).filter(member=actor, date__range=(first, days[-1]))
    seconds = seconds_by_day(entries, days)
    projects = list(
        entries.values_list("project__name", "project__client__name", "project")
        .annotate(logged=Sum("seconds"), earning=_BILLABLE_TIME)
        .order_by("-logged", "project")
    )
    return OwnWeek(
        Load(actor.capacity_seconds, sum(seconds.values()), sum(row[4] for row in projects)),
        [(day, seconds.get(day, 0)) for day in days],
        max(actor.capacity_seconds // WORKING_DAYS, 1, *seconds.values()),
        [(name, client, logged) for name, client, _, logged, _ in projects],
    )
