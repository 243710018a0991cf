"""Weeks as an approver sees them: the hours that they answer for, and the rates that their role shows."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from django.db.models import Q, Sum

from invup.audit.queries import history_of
from invup.models import Member
from invup.money import Money, sum_by_currency
from invup.roles import Permission
from timeentries.approvals import queries
from timeentries.approvals.routing import Deciders
from timeentries.expenses.models import Expense
from timeentries.expenses.queries import expenses_for, expenses_in, with_details
from timeentries.expenses.rows import rows_of
from timeentries.models import Entry
from timeentries.pages.rows import Price
from timeentries.pricing import price_entries
from timeentries.queries import with_names
from timeentries.weeks.models import Step, StepState, Week
from timeentries.weeks.spans import WeekSpan


@dataclass(frozen=True)
class Task:
    """A week that waits for the actor."""

    week: Week
    steps: list[Step]
    # Those that the actor answers for.
    project_ids: set[int]

    @classmethod
    def of(cls, actor: Member, week: Week, steps: list[Step], deciders: Deciders) -> "Task":
        return cls(week, steps, {pk for step in steps for pk in deciders.part_of(actor, step)})

    @property
    def token(self) -> str:
        """What the form posts, so that exactly these steps are approved."""
        return ",".join(str(step.pk) for step in self.steps)


def tasks_for(actor: Member) -> list[Task]:
    """The oldest week first."""
    deciders, steps = Deciders(actor.firm), queries.waiting_steps(actor.firm)
    if not actor.can(Permission.MANAGE_FIRM):
        steps = steps.filter(queries.involving(actor))
    mine = (step for step in steps if actor in deciders.of(step))
    return [
        Task.of(actor, week, list(same), deciders) for week, same in groupby(mine, lambda step: step.week)
    ]


class QueueRow(NamedTuple):
    task: Task
    seconds: int
    # The largest first.
    projects: list[tuple[str, int]]
    expenses: list[Money]


def queue_rows(actor: Member, tasks: Sequence[Task]) -> list[QueueRow]:
    if not tasks:
        return []
    weeks = [task.week for task in tasks]
    within = Q(
        firm=actor.firm,
        member__any={week.member_id for week in weeks},
        date__in={day for week in weeks for day in _days(week)},
    )
    entries, spent = Entry.objects.filter(within), defaultdict(list)
    for expense in Expense.objects.filter(within):
        spent[expense.member_id, expense.date].append(expense)
    by_day = defaultdict(list)
    sums = entries.values_list("member", "date", "project", "project__name").annotate(Sum("seconds"))
    for member_id, day, *project_time in sums.order_by("project"):
        by_day[member_id, day].append(project_time)
    rows = []
    for task in tasks:
        routed, time = task.project_ids, Counter[tuple[int, str]]()
        for day in _days(task.week):
            for project_id, name, seconds in by_day[task.week.member_id, day]:
                if project_id in routed:
                    time[project_id, name] += seconds
        in_week = (each for day in _days(task.week) for each in spent[task.week.member_id, day])
        expenses = sum_by_currency(each.money for each in in_week if each.project_id in routed)
        projects = [(name, sum_) for (_, name), sum_ in time.most_common()]
        rows.append(QueueRow(task, time.total(), projects, expenses))
    return rows


class Row(NamedTuple):
    date: date
    project: str
    client: str
    service: str
    description: str
    seconds: int
    billable: bool
    invoiced: bool
    price: Price | None


def review_of(actor: Member, week: Week) -> dict[str, Any]:
    """The context of a week's page. The actor is one of those whom `weeks_for` gives it to."""
    deciders, own = Deciders(actor.firm), week.member_id == actor.pk
    live = week.steps.exclude(state=StepState.DROPPED).select_related("approved_by")
    steps, entries = list(live.order_by("route", "position")), queries.entries_in(week)
    whole = own or actor.can(Permission.SEE_ALL_TIME)
    if not whole:
        routes = {step.route for step in steps if actor.pk in (step.approver_id, step.stand_in_id)}
        managed = _projects(steps).intersection(actor.managed_project_ids)
        seen = managed | _projects([step for step in steps if step.route in routes])
        steps = [step for step in steps if step.route in routes or managed.intersection(step.project_ids)]
        entries = entries.filter(project__any=seen)
    with_rates = actor.can(Permission.SEE_OWN_RATES if own else Permission.SEE_ALL_TIME)
    rows = _rows(actor, list(with_names(entries).order_by("date", "id")), with_rates=with_rates)
    days = [(day, [row for row in rows if row.date == day]) for day in _days(week)]
    mine = [step for step in steps if step.state == StepState.WAITING and actor in deciders.of(step)]
    history = history_of(actor, week) if whole else ()
    expenses = with_details(expenses_for(actor) & expenses_in(week)).order_by("date", "id")
    in_part = [step for step in mine if deciders.part_of(actor, step) != set(step.project_ids)]

    def describe(step: Step) -> str:
        return f"{'you or ' * (step in in_part)}{deciders.describe(step)}"

    return {
        "week": week,
        "expenses": rows_of(actor, expenses),
        "whole": whole,
        "only_part": bool(in_part),
        "with_rates": with_rates,
        "days": [(day, sum(row.seconds for row in same), same) for day, same in days if same],
        "seconds": sum(row.seconds for row in rows),
        "billable_seconds": sum(row.seconds for row in rows if row.billable),
        "steps": [(step.route, step, describe(step)) for step in steps],
        "task": Task.of(actor, week, mine, deciders) if mine else None,
        "history": [(each, each.summary.replace(str(week), "the week", 1)) for each in history],
    }


def _rows(actor: Member, entries: list[Entry], *, with_rates: bool) -> list[Row]:
    rows = []
    for priced in price_entries(actor.firm, entries):
        entry = priced.entry
        names = (str(each or "") for each in (entry.project, entry.project.client, entry.service))
        price = Price(priced.rate, priced.source, entry.currency, entry.is_locked, priced.amount)
        project, client, service = names
        rows.append(
            Row(
                entry.date,
                project,
                client,
                service,
                entry.description,
                entry.seconds,
                priced.billable,
                entry.invoiced,
                price if with_rates else None,
            )
        )
    return rows


def _days(week: Week) -> list[date]:
    return WeekSpan(week.member_id, week.first_day, week.last_day, week).days


def _projects(steps: Sequence[Step]) -> set[int]:
    return {project_id for step in steps for project_id in step.project_ids}
