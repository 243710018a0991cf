from collections.abc import Collection
from datetime import date

from django.db.models import Q, QuerySet

from invup.models import Firm, Member
from rates.book import ProjectFacts, RateBook, RateRow
from rates.chain import Scope
from rates.models import Client, Project, Rate, Service, Task, Topic


def clients_of(actor: Member) -> QuerySet[Client]:
    return Client.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def projects_of(actor: Member) -> QuerySet[Project]:
    return Project.objects.filter(firm=actor.firm).select_related("client").order_by("sort_name", "id")


def services_of(actor: Member) -> QuerySet[Service]:
    return Service.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def tasks_of(actor: Member) -> QuerySet[Task]:
    return Task.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def topics_of(actor: Member) -> QuerySet[Topic]:
    return Topic.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def load_rate_book(
    firm: Firm,
    *,
    member_ids: Collection[int] | None = None,
    project_ids: Collection[int] | None = None,
    days: Collection[date] | None = None,
) -> RateBook:
    """Three queries. Naming the members, projects and days that will be asked about keeps the book small."""
    rates = Rate.objects.filter(firm=firm)
    projects = Project.objects.filter(firm=firm)
    if member_ids is not None:
        rates = rates.filter(Q(member=None) | Q(member__any=member_ids))
    if project_ids is not None:
        rates = rates.filter(Q(project=None) | Q(project__any=project_ids))
        projects = projects.filter(pk__any=project_ids) if project_ids else projects.none()
    if days:
        rates = rates.exclude(effective_from__gt=max(days)).exclude(effective_to__lt=min(days))
    rows = rates.values_list("id", *Scope._fields, *RateRow._fields[2:])
    return RateBook(
        rows=(RateRow(row[0], Scope(*row[1:5]), *row[5:]) for row in rows),
        projects={
            pk: ProjectFacts(*facts) for pk, *facts in projects.values_list("id", *ProjectFacts._fields)
        },
        non_billable_service_ids=set(
            Service.objects.filter(firm=firm, billable=False).values_list("id", flat=True)
        ),
        precedence=firm.rate_precedence,
        home_currency=firm.currency,
    )
