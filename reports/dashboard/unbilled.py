"""Unbilled time by project and age, from one pass over it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Case, When

from invoicing.billing.queries import Unbilled, unbilled_entries
from invup.models import Member
from rates.models import Project
from rates.queries import clients_of, projects_of
from timeentries.pricing import PricedGroup, Totals, priced_groups

# The greatest age, in days, of each band but the last.
AGE_LIMITS = (30, 60, 90)
AGES = ("0–30 days", "31–60", "61–90", "Over 90")


class Aged(NamedTuple):
    project: Project
    # An index into `AGES`.
    age: int
    # Needs no approval, or has it.
    ready: bool
    group: PricedGroup


@dataclass
class UnbilledByAge(Unbilled):
    by_age: list[Totals] = field(default_factory=lambda: [Totals() for _ in AGES])

    def add(self, time: Totals, age: int, *, ready: bool) -> None:
        self.since = min(self.since or date.max, time.first_date)
        for totals in (self.ready, self.by_age[age]) if ready else (self.awaiting_approval,):
            totals.merge(time)


def _billable_groups(actor: Member, today: date) -> Iterator[PricedGroup]:
    """Each has the key (project, age, approved)."""
    bands = (When(date__gte=today - timedelta(days), then=age) for age, days in enumerate(AGE_LIMITS))
    entries = unbilled_entries(actor).annotate(age=Case(*bands, default=len(AGE_LIMITS)))
    return (
        each for each in priced_groups(actor.firm, entries, "project_id", "age", "approved") if each.billable
    )


def aged_time(actor: Member, today: date) -> Iterator[Aged]:
    groups = list(_billable_groups(actor, today))
    projects = {each.pk: each for each in projects_of(actor).filter(pk__any={g.key[0] for g in groups})}
    for group in groups:
        project_id, age, approved = group.key
        yield Aged(projects[project_id], age, approved or not actor.firm.approvals_required, group)


def unbilled_by_age(actor: Member, today: date) -> tuple[list[UnbilledByAge], UnbilledByAge]:
    """The longest wait first, and the total of all clients. Time without a client comes last, outside it."""
    groups = list(_billable_groups(actor, today))
    client_of = dict(projects_of(actor).order_by().values_list("id", "client"))
    parts: dict[tuple[int | None, int, bool], Totals] = defaultdict(Totals)
    for group in groups:
        project_id, age, approved = group.key
        parts[client_of[project_id], age, approved].add(group)
    clients = {each.pk: each for each in clients_of(actor).filter(pk__any={key[0] or 0 for key in parts})}
    rows: dict[int | None, UnbilledByAge] = defaultdict(lambda: UnbilledByAge(None))
    total = UnbilledByAge(None)
    for (client_id, age, approved), time in parts.items():
        ready = approved or not actor.firm.approvals_required
        rows[client_id].add(time, age, ready=ready)
        if client_id:
            rows[client_id].client = clients[client_id]
            total.add(time, age, ready=ready)
    ordered = sorted(rows.values(), key=lambda row: (not row.client, row.since, str(row.client)))
    return ordered, total
