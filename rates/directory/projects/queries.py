from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import Q, QuerySet

from invup.models import Firm, Member
from invup.roles import Permission
from rates.book import Resolution
from rates.chain import Scope, Source
from rates.directory.assignments import load_roster
from rates.models import Project
from rates.queries import load_rate_book, projects_of


def projects_seen_by(actor: Member) -> QuerySet[Project]:
    """Staff see only those that they may log time on, or that they manage."""
    if actor.can(Permission.SEE_ALL_TIME):
        return projects_of(actor)
    roster = load_roster(actor.firm)
    closed = {project_id for project_id, _ in roster.assigned if not roster.allows_any(actor.pk, project_id)}
    open_to_them = Q(archived=False) & ~Q(pk__any=closed)
    return projects_of(actor).filter(open_to_them | Q(pk__in=actor.managed_project_ids))


def with_rates(firm: Firm, projects: Sequence[Project], today: date) -> list[tuple[Project, Resolution]]:
    """Each project with its own rate today, else its client's."""
    book = load_rate_book(firm, member_ids=[], project_ids=[project.pk for project in projects])

    def rate_of(project: Project) -> Resolution:
        scope = Scope(client_id=project.client_id, project_id=project.pk)
        levels, day_seconds = (Source.PROJECT, Source.CLIENT), book.day_lengths.get(project.pk)
        return book.walk(scope, levels, "bill_rate", project.currency, today, day_seconds)

    return [(project, rate_of(project)) for project in projects]


def assigned_by_service(project: Project) -> dict[int | None, set[int]]:
    """Member ids. Those assigned to the project itself are under None."""
    assigned: dict[int | None, set[int]] = defaultdict(set)
    for service_id, member_id in project.assignments.values_list("service", "member"):
        assigned[service_id].add(member_id)
    return assigned
