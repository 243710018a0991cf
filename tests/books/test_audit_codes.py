from importlib import import_module

import pytest
from django.db import DatabaseError, connection, transaction

from invoicing.verify.queries import verify_books
from invup.audit.models import Area, AuditEvent, Code
from rates.directory.projects.services import update_project
from rates.models import Project
from tests.books.test_verify import damage
from tests.clients import set_session_firm
from tests.factories import EntryFactory, InvoiceFactory, RateFactory


@pytest.fixture
def rebill(firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate="100")
    EntryFactory(member=admin, project=project)
    InvoiceFactory(actor=admin, client=customer)
    return InvoiceFactory(actor=admin, client=customer, exclude_invoiced=False, confirm_rebill=True)


def faults(firm):
    return sum(verdict.found for verdict in verify_books(firm))


def test_verify_knows_a_confirmed_rebill_however_it_is_worded(firm, rebill):
    damage("UPDATE invup_auditevent SET summary = 'Erneut abgerechnet'")

    assert faults(firm) == 0


def test_the_migration_codes_earlier_rebills_and_restores_both_guards(firm, rebill):
    damage("UPDATE invup_auditevent SET code = ''; ALTER TABLE invup_auditevent ENABLE TRIGGER USER")
    assert faults(firm) == 1

    set_session_firm(None)
    with connection.cursor() as cursor:
        for statement in import_module("invup.migrations.0004_audit_codes").CODE_EARLIER_EVENTS:
            cursor.execute(statement)
    assert not AuditEvent.objects.exists()
    set_session_firm(firm.pk)

    coded = AuditEvent.objects.exclude(code="").values_list("subject_id", "code")
    assert list(coded) == [(rebill.pk, Code.REBILL_CONFIRMED)]
    assert faults(firm) == 0
    with pytest.raises(DatabaseError, match="Cannot update"), transaction.atomic():
        AuditEvent.objects.update(code="")


def test_a_change_that_reprices_is_filed_under_rates_whatever_its_label(admin, project, monkeypatch):
    monkeypatch.setattr(Project._meta.get_field("uses_services"), "verbose_name", "nutzt Leistungen")

    update_project(actor=admin, project_id=project.pk, uses_services=True)
    update_project(actor=admin, project_id=project.pk, name="Review", uses_services=True)

    assert list(AuditEvent.objects.order_by("id").values_list("area", flat=True)) == [
        Area.RATE,
        Area.SETTINGS,
    ]
