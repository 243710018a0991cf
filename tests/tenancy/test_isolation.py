import pytest
from django.db import DatabaseError, IntegrityError, connection, transaction

from invup.audit.models import Area
from invup.audit.services import record
from invup.models import AuditEvent, Member
from invup.tenancy.context import as_user, inside_firm
from tests.clients import set_session_firm
from tests.factories import ClientFactory, MemberFactory, ProjectFactory


def visible():
    return {member.name for member in Member.objects.all()}


def test_a_query_that_forgets_the_firm_reaches_only_its_own_rows(owner, outsider):
    assert visible() == {"Olive Owner"}
    assert Member.objects.update(name="Renamed") == 1
    with inside_firm(outsider.firm_id):
        assert visible() == {"Otto Outsider"}


def test_outside_any_firm_its_tables_look_empty(owner):
    set_session_firm(None)
    assert visible() == set()


def test_a_row_cannot_be_put_in_another_firm(staff, outsider):
    with pytest.raises(DatabaseError, match="row-level security"), transaction.atomic():
        MemberFactory(firm=outsider.firm)
    with pytest.raises(DatabaseError, match="row-level security"), transaction.atomic():
        Member.objects.update(firm=outsider.firm)


def test_a_key_refuses_another_firms_row(firm, outsider):
    with inside_firm(outsider.firm_id):
        theirs = ClientFactory(firm=outsider.firm)

    def point_at_it():
        ProjectFactory(firm=firm, client=theirs)
        connection.check_constraints()

    with pytest.raises(IntegrityError, match="client_same_firm"), transaction.atomic():
        point_at_it()


def test_an_account_reads_its_own_memberships_but_cannot_change_them(staff, owner):
    set_session_firm(None)
    with as_user(staff.user_id):
        assert visible() == {"Sam Staff"}
        assert Member.objects.update(role="owner") == 0
    assert visible() == set()


def test_the_firm_is_restored_after_a_nested_block(owner, outsider):
    def fail_elsewhere():
        with inside_firm(outsider.firm_id):
            raise LookupError

    with inside_firm(outsider.firm_id):
        with inside_firm(owner.firm_id):
            assert visible() == {"Olive Owner"}
        assert visible() == {"Otto Outsider"}
    assert visible() == {"Olive Owner"}
    with pytest.raises(LookupError):
        fail_elsewhere()
    assert visible() == {"Olive Owner"}


@pytest.mark.django_db(transaction=True)
def test_a_connection_keeps_no_firm_after_a_commit(outsider):
    with inside_firm(outsider.firm_id):
        assert visible() == {"Otto Outsider"}
    assert visible() == set()


@pytest.mark.parametrize("sql", ["UPDATE invup_auditevent SET summary = ''", "DELETE FROM invup_auditevent"])
def test_raw_sql_cannot_rewrite_the_audit_log(owner, sql):
    record(owner, Area.ROLE, "As it happened", owner)
    with pytest.raises(DatabaseError, match="Cannot"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)
    assert AuditEvent.objects.get().summary == "As it happened"
