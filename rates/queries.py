from collections.abc import Collection
from datetime import date
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from invup.db.lookups import as_array
from invup.models import Firm, Member
from rates.book import Grading, ProjectFacts, RateBook, RateRow
from rates.chain import Scope
from rates.models import Billing, Client, Grade, Project, ProjectManager, Rate, Service, Task, Topic
from rates.units import DayTerms, RateUnit

# Plain SQL, as every saved entry loads a book, and building these queries took longer than running them.
_RATES = f"""
    SELECT id, {", ".join((*Scope._fields, *RateRow._fields[2:]))} FROM rates_rate
    WHERE firm_id = %(firm)s
    AND (%(members)s::bigint[] IS NULL OR member_id IS NULL OR member_id = ANY(%(members)s::bigint[]))
    AND (%(projects)s::bigint[] IS NULL OR project_id IS NULL OR project_id = ANY(%(projects)s::bigint[]))
    AND (effective_from > %(last)s OR effective_to < %(first)s) IS NOT TRUE
"""
_PROJECTS = """
    SELECT id, client_id, uses_services, rate_unit, day_seconds, day_rounding, billing FROM rates_project
    WHERE firm_id = %(firm)s AND (%(projects)s::bigint[] IS NULL OR id = ANY(%(projects)s::bigint[]))
"""
# One statement, as most firms have neither. A row is a service's id, or else a `Grading`.
_NON_BILLABLE_SERVICES_AND_GRADINGS = """
    SELECT NULL, member_id, effective_from, grade_id, (SELECT name FROM rates_grade WHERE id = grade_id)
    FROM rates_membergrade
    WHERE firm_id = %(firm)s AND (%(members)s::bigint[] IS NULL OR member_id = ANY(%(members)s::bigint[]))
    UNION ALL
    SELECT id, NULL, NULL, NULL, NULL FROM rates_service WHERE firm_id = %(firm)s AND NOT billable
"""


def clients_of(actor: Member) -> QuerySet[Client]:
    return Client.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def projects_of(actor: Member) -> QuerySet[Project]:
    return Project.objects.filter(firm=actor.firm).select_related("client").order_by("sort_name", "id")


def managerships_of(firm: Firm) -> QuerySet[ProjectManager]:
    """Those in force. A deactivated member manages nothing."""
    return ProjectManager.objects.filter(firm=firm, member__is_active=True)


def projects_managed_by(member: Member) -> QuerySet[Project]:
    """Archived ones too, as their work may still wait for approval or an invoice."""
    return projects_of(member).filter(
        pk__in=managerships_of(member.firm).filter(member=member).values("project")
    )


def managers_of(firm: Firm, project_ids: Collection[int]) -> QuerySet[Member]:
    """The active members who manage any of these projects."""
    ids = managerships_of(firm).filter(project__in=project_ids).values("member")
    return Member.objects.filter(firm=firm, pk__in=ids).order_by("sort_name", "id")


def services_of(actor: Member) -> QuerySet[Service]:
    return Service.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def grades_of(actor: Member) -> QuerySet[Grade]:
    return Grade.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def tasks_of(actor: Member) -> QuerySet[Task]:
    return Task.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def topics_of(actor: Member) -> QuerySet[Topic]:
    return Topic.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def day_currencies(firm: Firm) -> set[str]:
    """Those of the projects that count in days, and of day rates. A firm that bills only hours has none."""
    billed = Project.objects.filter(firm=firm, archived=False, rate_unit=RateUnit.DAY)
    rated = Rate.objects.filter(firm=firm, unit=RateUnit.DAY).values_list("currency", flat=True)
    return set(billed.values_list("currency", flat=True).union(rated))


def load_rate_book(
    firm: Firm,
    *,
    member_ids: Collection[int] | None = None,
    project_ids: Collection[int] | None = None,
    days: Collection[date] | None = None,
) -> RateBook:
    """Three queries. Naming the members, projects and days that will be asked about keeps the book small."""
    asked: dict[str, Any] = {
        "firm": firm.pk,
        "members": None if member_ids is None else as_array(member_ids),
        "projects": None if project_ids is None else as_array(project_ids),
        "first": min(days) if days else date.min,
        "last": max(days) if days else date.max,
    }

    def fetch(statement: str) -> list[Any]:
        with connection.cursor() as cursor:
            cursor.execute(statement, asked)
            return cursor.fetchall()

    projects = fetch(_PROJECTS) if project_ids is None or project_ids else []
    others = fetch(_NON_BILLABLE_SERVICES_AND_GRADINGS)
    return RateBook(
        rows=[RateRow(row[0], Scope._make(row[1:6]), *row[6:]) for row in fetch(_RATES)],
        projects={row[0]: ProjectFacts(row[1], row[2], DayTerms._make(row[3:6])) for row in projects},
        non_billable_project_ids={row[0] for row in projects if row[-1] == Billing.NON_BILLABLE},
        non_billable_service_ids={row[0] for row in others if row[0]},
        gradings=[Grading._make(row[1:]) for row in others if not row[0]],
        precedence=firm.rate_precedence,
        home_currency=firm.currency,
        day_seconds=firm.day_seconds,
    )
