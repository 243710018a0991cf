from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from django.db.models import prefetch_related_objects
from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Figure, Id, Ids, Name, Number, Whole, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, RecordQuery, Shown
from invup.db.finding import find
from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from rates.api.records import set_archived
from rates.directory.archive.services import retire_record
from rates.directory.projects import services
from rates.directory.projects.queries import projects_seen_by
from rates.models import Billing, Project
from rates.queries import clients_of, projects_of, services_of
from rates.units import DayRounding, RateUnit

routes = Routes("Projects")


class ShownProject(Shown):
    id: int
    name: str
    client_id: int | None
    client_name: str | None
    currency: str
    uses_services: bool
    service_ids: list[int]
    locked_until: date | None
    archived: bool
    billing: Billing
    fee: Figure | None = Field(UNSET, description="For those who work with invoices.")
    rate_unit: RateUnit
    day_seconds: int | None
    day_rounding: DayRounding
    member_ids: list[int] = UNSET
    manager_ids: list[int] = UNSET


class NewProject(Body):
    shown_as = ShownProject

    name: Name
    client_id: Id | None = None
    currency: Currency = UNSET
    uses_services: bool = UNSET
    service_ids: Ids = UNSET
    member_ids: Ids = Field(UNSET, description="Who may log time on it. Nobody means everybody.")
    manager_ids: Ids = Field(UNSET, description="They see and approve its work, whatever their role.")
    locked_until: Day | None = None
    billing: Billing = Field(
        UNSET, description="Only the time of an `hourly` project is offered for billing."
    )
    fee: Number | None = Field(None, description="Of a `fixed_fee` project, before tax.")
    rate_unit: RateUnit = Field(UNSET, description="Only rates of this unit apply to its time.")
    day_seconds: Whole | None = Field(None, description="Null takes the firm's.", examples=[27000])
    day_rounding: DayRounding = Field(UNSET, description="Of a member's time on one date, at a day rate.")

    def arguments(self, actor: Member) -> dict[str, Any]:
        among: dict[str, Any] = {"client": clients_of(actor), "services": services_of(actor)}
        return self.given(but=["archived"], members=members_of(actor), managers=members_of(actor), **among)


class ProjectChanges(NewProject):
    name: Name = UNSET
    archived: bool = UNSET


class ProjectQuery(RecordQuery):
    client_id: Id = UNSET


def show_each(actor: Member, projects: list[Project]) -> Iterator[ShownProject]:
    prefetch_related_objects(projects, "project_services", "assignments", "project_managers")
    sees_fees = actor.can(Permission.INVOICE)
    for project in projects:
        assigned = sorted(each.member_id for each in project.assignments.all() if each.service_id is None)
        managers = sorted(each.member_id for each in project.project_managers.all())
        yield ShownProject.of(
            project,
            **({"fee": project.fee and amount(project.fee, project.currency)} if sees_fees else {}),
            client_name=project.client.name if project.client else None,
            service_ids=sorted(each.service_id for each in project.project_services.all()),
            **(
                {"member_ids": assigned, "manager_ids": managers} if actor.can(Permission.MANAGE_FIRM) else {}
            ),
        )


@routes.add("GET", "projects", Permission.LOG_TIME)
def list_projects(request: ApiRequest, query: Query[ProjectQuery]) -> Listing[ShownProject]:
    """Staff see those that they may log time on, or that they manage."""
    return query.page(projects_seen_by(request.member), partial(show_each, request.member))


@routes.add("POST", "projects", Permission.MANAGE_FIRM, creates=True)
def create_project(request: ApiRequest, body: NewProject) -> ShownProject:
    """By default it bills in its client's currency, and uses services if it is given any."""
    actor, values = request.member, body.arguments(request.member)
    locked_until = values.pop("locked_until", None)
    project = services.create_project(actor=actor, **values)
    if locked_until:
        services.update_project(actor=actor, project_id=project.pk, locked_until=locked_until)
    return get_project(request, project.pk)


@routes.add("GET", "projects/{int:project_id}", Permission.LOG_TIME)
def get_project(request: ApiRequest, project_id: int) -> ShownProject:
    return next(show_each(request.member, [find(projects_seen_by(request.member), pk=project_id)]))


@routes.add("PATCH", "projects/{int:project_id}", Permission.MANAGE_FIRM)
def change_project(request: ApiRequest, project_id: int, body: ProjectChanges) -> ShownProject:
    actor, values = request.member, body.arguments(request.member)
    members = values.pop("members", None)
    project = services.update_project(actor=actor, project_id=project_id, **values)
    if members is not None:
        services.assign_members(actor=actor, project_id=project_id, members=members)
    set_archived(actor, project, body.archived)
    return get_project(request, project_id)


@routes.add("DELETE", "projects/{int:project_id}", Permission.MANAGE_FIRM)
def delete_project(request: ApiRequest, project_id: int) -> None:
    """One that has been used is archived instead."""
    retire_record(actor=request.member, item=find(projects_of(request.member), pk=project_id))
