from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, TypedDict, Unpack

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import check_amount, cleaned, figure_in
from invup.firms.day_length import check_day_seconds, keep_invoiced_time
from invup.models import Member
from invup.money import Money
from invup.notifications.services import notify, settle
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from rates.directory.milestones.shares import follow_new_fee
from rates.models import Assignment, Billing, Client, Project, ProjectManager, ProjectService, Service
from rates.queries import projects_of
from rates.records import check_currency, check_own, save_record
from rates.units import DayRounding, DayTerms, RateUnit


class ProjectValues(TypedDict, total=False):
    name: str
    client: Client | None
    currency: str
    uses_services: bool
    locked_until: date | None
    billing: str
    fee: Money | Decimal | None
    rate_unit: str
    day_seconds: int | None
    day_rounding: str


@transaction.atomic
def create_project(
    *,
    actor: Member,
    name: str,
    client: Client | None = None,
    currency: str | None = None,
    uses_services: bool | None = None,
    services: Collection[Service] = (),
    members: Collection[Member] = (),
    managers: Collection[Member] = (),
    unique_name: bool = False,
    billing: str = Billing.HOURLY,
    fee: Money | Decimal | None = None,
    rate_unit: str = RateUnit.HOUR,
    day_seconds: int | None = None,
    day_rounding: str = DayRounding.EXACT,
) -> Project:
    """Unless told otherwise, it bills in its client's currency, and uses services if it is given any."""
    actor.require(Permission.MANAGE_FIRM)
    _check_client(actor, client)
    project = Project(firm=actor.firm)
    values = {
        "name": name,
        "client": client,
        "currency": currency or (client or actor.firm).currency,
        "uses_services": bool(services) if uses_services is None else uses_services,
    }
    values |= _billing_terms(project, {**values, "billing": billing, "fee": fee})
    values |= _checked_day_terms(DayTerms(rate_unit, day_seconds, day_rounding))._asdict()
    save_record(actor, project, values, unique_name=unique_name)
    if services:
        _set_services(actor, project, services)
    if members:
        _set_members(actor, project, None, members)
    if managers:
        _set_managers(actor, project, managers)
    return project


@transaction.atomic
def update_project(
    *,
    actor: Member,
    project_id: int,
    services: Collection[Service] | None = None,
    managers: Collection[Member] | None = None,
    unique_name: bool = False,
    **values: Unpack[ProjectValues],
) -> Project:
    """Changes only the values given. A service that is taken off keeps its rates, for its logged time."""
    project = _locked(actor, project_id)
    if "client" in values and values["client"] != project.client:
        _check_client(actor, values["client"])
    _prepare_for_day_terms(actor, project, values)
    old_fee = project.fee
    save_record(actor, project, {**values, **_billing_terms(project, values)}, unique_name=unique_name)
    if project.fee not in (None, old_fee):
        follow_new_fee(project)
    if services is not None:
        _set_services(actor, project, services)
    if managers is not None:
        _set_managers(actor, project, managers)
    return project


@transaction.atomic
def add_project_services(*, actor: Member, project_id: int, services: Collection[Service]) -> None:
    """Leaves `uses_services` as it is, because turning that on changes which rates apply."""
    project = _locked(actor, project_id)
    _set_services(actor, project, {*project.services.all(), *services})


@transaction.atomic
def assign_members(
    *, actor: Member, project_id: int, members: Collection[Member], service: Service | None = None
) -> None:
    """Say who may log time on the project, or on one of its services. Nobody means everybody."""
    project = _locked(actor, project_id)
    if service and not project.project_services.filter(service=service).exists():
        raise Invalid(f"{project} does not use {service}. Add the service first.", field="service")
    _set_members(actor, project, service, members)


def _locked(actor: Member, project_id: int) -> Project:
    actor.require(Permission.MANAGE_FIRM)
    return find(projects_of(actor).select_for_update(of=["self"], no_key=True), pk=project_id)


def _billing_terms(project: Project, values: Mapping[str, Any]) -> dict[str, Any]:
    """The `billing` and `fee` that these values leave. A project that stops having a fixed fee forgets it."""
    currency = values.get("currency", project.currency)
    if project.pk and currency != project.currency and project.milestones.exists():
        raise Refusal(
            f"The milestones of {project} are in {project.currency}, so it keeps that currency.",
            field="currency",
        )
    terms = cleaned(Project, {"billing": values.get("billing", project.billing)})
    fee = values.get("fee", project.fee)
    if terms["billing"] != Billing.FIXED_FEE:
        if fee is not None and figure_in(currency, fee, "fee") != project.fee:
            raise Invalid("Only a fixed-fee project has a fee.", field="fee")
        return terms | {"fee": None}
    if fee is None:
        raise Invalid("Enter the fee.", field="fee")
    check_currency(currency)
    check_amount(fee := figure_in(currency, fee, "fee"), currency, "fee")
    return terms | {"fee": fee}


def _checked_day_terms(terms: DayTerms) -> DayTerms:
    if terms.day_seconds is not None:
        check_day_seconds(terms.day_seconds)
    return DayTerms(**cleaned(Project, terms._asdict()))


def _prepare_for_day_terms(actor: Member, project: Project, values: Mapping[str, Any]) -> None:
    old, firms = project.day_terms, actor.firm.day_seconds
    new = _checked_day_terms(old._replace(**{name: values[name] for name in old._fields if name in values}))
    if new.rate_day(firms) != old.rate_day(firms):
        keep_invoiced_time(actor, [project.pk])


def _check_client(actor: Member, client: Client | None) -> None:
    check_own(actor, [client], "client")
    if client and client.archived:
        raise Refusal(f"{client} is archived. Restore it, or choose another client.", field="client")


def _set_services(actor: Member, project: Project, services: Collection[Service]) -> None:
    check_own(actor, services, "services")
    before, after = set(project.services.all()), set(services)
    if before == after:
        return
    project.project_services.filter(service__in=before - after).delete()
    project.assignments.filter(service__in=before - after).delete()
    ProjectService.objects.bulk_create(
        ProjectService(firm=actor.firm, project=project, service=service) for service in after - before
    )
    changes = {"services": (_names(before), _names(after))}
    record(actor, Area.SETTINGS, f"Changed the services of {project}", project, changes)


def _set_members(
    actor: Member, project: Project, service: Service | None, members: Collection[Member]
) -> None:
    check_own(actor, members, "members")
    assignments = project.assignments.filter(service=service)
    before, after = {each.member for each in assignments.select_related("member")}, set(members)
    if before == after:
        return
    assignments.filter(member__in=before - after).delete()
    Assignment.objects.bulk_create(
        Assignment(firm=actor.firm, project=project, service=service, member=member)
        for member in after - before
    )
    where = f"{service} on {project}" if service else project
    changes = {"members": (_names(before), _names(after))}
    record(actor, Area.SETTINGS, f"Changed who can log time on {where}", project, changes)


def _set_managers(actor: Member, project: Project, managers: Collection[Member]) -> None:
    check_own(actor, managers, "managers")
    before, after = {each.member for each in project.project_managers.select_related("member")}, set(managers)
    if before == after:
        return
    if gone := [member for member in after - before if not member.is_active]:
        raise Refusal(f"Reactivate {_names(gone)} first, or choose another manager.", field="managers")
    project.project_managers.filter(member__in=before - after).delete()
    ProjectManager.objects.bulk_create(
        ProjectManager(firm=actor.firm, project=project, member=member) for member in after - before
    )
    changes = {"managers": (_names(before), _names(after))}
    record(actor, Area.ROLE, f"Changed the managers of {project}", project, changes)
    path = actor.firm.url("managed:show", project.pk)
    settle(actor.firm, before - after, path=path)
    notify(actor.firm, after - before - {actor}, title=f"{actor} made you a manager of {project}", path=path)


def _names(rows: Iterable[Member | Service]) -> str:
    return ", ".join(row.name for row in sorted(rows, key=lambda row: row.sort_name))
