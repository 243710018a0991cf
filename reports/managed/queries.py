"""The projects that a member manages: where each stands, and what waits for them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from django.db.models import Sum

from invup.models import Member
from rates.models import Project
from reports.planning.budgets.queries import Burn, budgets_for, burns_of
from timeentries.approvals.review import QueueRow, queue_rows, tasks_for
from timeentries.queries import entries_for


class Standing(NamedTuple):
    project: Project
    seconds: int
    burn: Burn | None
    weeks_waiting: int


def weeks_waiting(actor: Member, project_ids: set[int]) -> list[QueueRow]:
    """The oldest first, each with the time and expenses of these projects only."""
    if not (project_ids and actor.firm.approvals_required):
        return []
    tasks = [replace(task, project_ids=task.project_ids & project_ids) for task in tasks_for(actor)]
    return queue_rows(actor, [task for task in tasks if task.project_ids])


def standings(actor: Member, projects: Sequence[Project], waiting: Sequence[QueueRow]) -> list[Standing]:
    if not projects:
        return []
    entries = entries_for(actor).filter(project__in=projects).order_by()
    seconds = dict(entries.values_list("project").annotate(Sum("seconds")))
    budgets = list(budgets_for(actor).filter(project__in=projects))
    burns = {burn.budget.project_id: burn for burn in burns_of(actor.firm, budgets)}
    return [
        Standing(
            project,
            seconds.get(project.pk, 0),
            burns.get(project.pk),
            sum(project.pk in row.task.project_ids for row in waiting),
        )
        for project in projects
    ]
