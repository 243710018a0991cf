"""The services that make, change and put away clients, projects and services."""

import pytest

from invup.audit.models import AuditEvent
from invup.refusals import Forbidden, Invalid, Refusal
from rates.directory.archive.services import archive_record, delete_record, restore_record
from rates.directory.assignments import load_roster
from rates.directory.clients.services import create_client, update_client
from rates.directory.projects.services import (
    add_project_services,
    assign_members,
    create_project,
    update_project,
)
from rates.directory.service_types.services import create_service, update_service
from rates.models import Client, Project, Service
from tests.factories import EntryFactory, RateFactory, ServiceFactory
from tests.rates.reading import stored


def test_currencies_default_down_from_firm_to_client_to_project(admin):
    euro = create_client(actor=admin, name="Euro", currency="EUR")
    assert create_client(actor=admin, name="Home").currency == "USD"
    assert create_project(actor=admin, name="A", client=euro).currency == "EUR"
    assert create_project(actor=admin, name="B").currency == "USD"


def test_bad_values_are_refused_by_field(admin):
    for values in [{"name": " "}, {"name": "x" * 201}, {"city": "a\0b"}, {"email": "x"}, {"currency": "?"}]:
        with pytest.raises(Invalid) as refusal:
            create_client(actor=admin, **{"name": "Fine", **values})
        assert [refusal.value.field] == list(values)
    assert not Client.objects.exists()


def test_an_accountant_edits_billing_details_and_nothing_else(accountant, customer):
    assert update_client(actor=accountant, client_id=customer.pk, city="Bergen").city == "Bergen"
    for act in (create_project, create_service):
        with pytest.raises(Forbidden):
            act(actor=accountant, name="No")
    with pytest.raises(Forbidden):
        archive_record(actor=accountant, item=customer)


def test_making_a_service_non_billable_is_audited_as_a_rate_change(admin):
    update_service(actor=admin, service_id=create_service(actor=admin, name="Travel").pk, billable=False)
    assert AuditEvent.objects.get(area="rate").changes == {"billable": [True, False]}


def test_a_service_taken_off_a_project_loses_its_members_and_keeps_its_rates(admin, staff):
    design, build = (create_service(actor=admin, name=name) for name in ("Design", "Build"))
    project = create_project(actor=admin, name="Site", services=[design])
    add_project_services(actor=admin, project_id=project.pk, services=[build, design])
    assign_members(actor=admin, project_id=project.pk, service=design, members=[staff])
    RateFactory(firm=admin.firm, bill_rate=90, project=project, service=design)
    assert load_roster(admin.firm).assigned == {(project.pk, design.pk): {staff.pk}}

    update_project(actor=admin, project_id=project.pk, services=[build])

    assert load_roster(admin.firm).services == {project.pk: {build.pk}}
    assert not project.assignments.exists()
    assert stored() == [(90, None, None, None)]


def test_another_firms_member_cannot_be_assigned(admin, project, outsider):
    with pytest.raises(Invalid):
        assign_members(actor=admin, project_id=project.pk, members=[outsider])


def test_a_client_is_archived_with_its_projects_and_restored_by_one(admin, customer, project):
    archive_record(actor=admin, item=customer)
    assert (Client.objects.get().archived, Project.objects.get().archived) == (True, True)
    with pytest.raises(Refusal, match="is archived"):
        create_project(actor=admin, name="More", client=Client.objects.get())
    restore_record(actor=admin, item=project)
    assert (Client.objects.get().archived, Project.objects.get().archived) == (False, False)


def test_only_what_was_never_used_is_deleted(admin, customer, project):
    used, unused = ServiceFactory(firm=admin.firm), ServiceFactory(firm=admin.firm, name="Unused")
    EntryFactory(member=admin, project=project, service=used)
    RateFactory(firm=admin.firm, bill_rate=70, service=unused)
    for item in (customer, project, used):
        with pytest.raises(Refusal, match="Archive it instead"):
            delete_record(actor=admin, item=item)

    delete_record(actor=admin, item=unused)

    assert list(Service.objects.all()) == [used]
    assert AuditEvent.objects.get(area="rate").summary == "Deleted the service rate of Unused (USD)"
