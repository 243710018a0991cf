"""What the pickers of the time pages list."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import F, Q, QuerySet

from invup.models import Member
from invup.web.long_select import Option
from rates.directory.assignments import load_roster
from rates.models import Project, Task
from rates.queries import projects_of, services_of
from timeentries.models import Entry


def options_of(rows: QuerySet[Any]) -> list[Option]:
    return [Option(*row) for row in rows.values_list("id", "name")]


def project_options(projects: QuerySet[Project]) -> list[Option]:
    """Under their clients, after those that have none."""
    by_client = projects.order_by(
        F("client__sort_name").asc(nulls_first=True), "client_id", "sort_name", "id"
    )
    return [Option(*row) for row in by_client.values_list("id", "name", "client__name")]


def task_options(tasks: QuerySet[Task]) -> list[Option]:
    """Under their projects."""
    by_project = tasks.order_by("project__sort_name", "project_id", "sort_name", "id")
    return [Option(*row) for row in by_project.values_list("id", "name", "project__name")]


@dataclass(frozen=True)
class Places:
    """Where a member may log time. Each project's detail is the ids of its services that are open to them."""

    projects: list[Option]
    services: list[Option]


def places_for(member: Member, *, keeping: Entry | None = None, project_id: int | None = None) -> Places:
    """An entry may stay where it is, though that has since been archived or closed to its member."""
    kept_project, kept_service = (keeping.project_id, keeping.service_id) if keeping else (None, None)
    roster = load_roster(member.firm, [project_id] if project_id else None)
    services = list(services_of(member).values_list("id", "name", "archived"))
    archived = {pk for pk, _, is_archived in services if is_archived}
    candidates = projects_of(member).filter(Q(archived=False) | Q(pk=kept_project))
    projects, service_ids = [], set()
    for option in project_options(candidates.filter(pk=project_id) if project_id else candidates):
        pk, allowed = int(option.id), set()
        if offered := roster.services.get(pk):
            allowed = {service for service in offered - archived if roster.allows(member.pk, pk, service)}
        if pk == kept_project and kept_service:
            allowed.add(kept_service)
        if allowed or pk == kept_project or roster.allows(member.pk, pk, None):
            projects.append(Option(*option[:3], _spaced(allowed)) if allowed else option)
            service_ids |= allowed
    return Places(projects, [Option(pk, name) for pk, name, _ in services if pk in service_ids])


def _spaced(ids: Iterable[int]) -> str:
    return " ".join(map(str, sorted(ids)))
