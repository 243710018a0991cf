"""Unbilled time by project and age, from one pass over it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Case, When

from invoicing.wizard.queries import Unbilled, unbilled_entries
from invup.models import Member
from rates.models import Project
from rates.queries import projects_of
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

    def add(self, part: Aged) -> None:
        self.since = min(self.since or date.max, part.group.first_date)
        for totals in (self.ready, self.by_age[part.age]) if part.ready else (self.awaiting_approval,):
            totals.add(part.group)


def aged_time(actor: Member, today: date) -> Iterator[Aged]:
    firm = actor.firm
    bands = (When(date__gte=today - timedelta(days), then=age) for age, days in enumerate(AGE_LIMITS))
    entries = unbilled_entries(actor).annotate(age=Case(*bands, default=len(AGE_LIMITS)))
    groups = [each for each in priced_groups(firm, entries, "project_id", "age", "approved") if each.billable]
    projects = {each.pk: each for each in projects_of(actor).filter(pk__any={g.key[0] for g in groups})}
    for group in groups:
        project_id, age, approved = group.key
        yield Aged(projects[project_id], age, approved or not firm.approvals_required, group)


def unbilled_by_age(actor: Member, today: date) -> tuple[list[UnbilledByAge], UnbilledByAge]:
    """The longest wait first, and the total of all clients. Time without a client comes last, outside it."""
    rows: dict[int | None, UnbilledByAge] = defaultdict(lambda: UnbilledByAge(None))
    total = UnbilledByAge(None)
    for part in aged_time(actor, today):
        row = rows[part.project.client_id]
        row.add(part)
        if part.project.client_id:
            row.client = part.project.client
            total.add(part)
    ordered = sorted(rows.values(), key=lambda row: (not row.client, row.since, str(row.client)))
    return ordered, total
