from importlib import import_module

from django.db import connection

from invup.audit.models import Area
from invup.audit.services import record
from invup.members.services import update_member
from invup.models import AuditEvent


def rename(member, name, by):
    update_member(actor=by, member_id=member.pk, name=name)
    member.refresh_from_db()


def test_renaming_a_member_leaves_who_as_it_was(as_, firm, owner, admin, staff):
    first_name = admin.name
    update_member(actor=admin, member_id=staff.pk, role="accountant")
    rename(admin, "Somebody Else", by=owner)
    assert f'<td class="nowrap">{first_name}</td>' in as_(owner).get(firm.url("audit:list")).text
    assert f"by {first_name}" in as_(owner).get(firm.url("members:show", staff.pk)).text


def test_earlier_events_get_the_name_of_their_time(firm, owner, admin):
    first_name = admin.name
    record(admin, Area.SETTINGS, "First", firm)
    rename(admin, "Second Name", by=owner)
    record(admin, Area.SETTINGS, "Second", firm, {"name": ("A firm", "Another firm")})
    rename(admin, "Third Name", by=admin)
    record(admin, Area.SETTINGS, "Third", firm)
    record(firm, Area.SETTINGS, "By nobody", firm)
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; ALTER TABLE invup_auditevent DISABLE TRIGGER USER")
        cursor.execute("UPDATE invup_auditevent SET actor_name = ''")
        cursor.execute("ALTER TABLE invup_auditevent ENABLE TRIGGER USER")
        for statement in import_module("invup.migrations.0005_audit_actor_names").NAME_EARLIER_ACTORS:
            cursor.execute(statement)
    names = [event.who for event in AuditEvent.objects.order_by("id")]
    assert names == [first_name, owner.name, "Second Name", "Second Name", "Third Name", "Invup"]
