from importlib import import_module

import pytest
from django.db import connection

from tests.approvals.support import (
    WEDNESDAY,
    approve,
    approved,
    asked,
    chain,
    status,
    steps_for,
    submit,
    told,
)
from tests.factories import EntryFactory
from tests.rows import configure
from timeentries.approvals import services, setup
from timeentries.models import Entry
from timeentries.services import delete_entry, edit_entry, log_time


def test_a_stand_in_who_passed_one_level_cannot_pass_the_next(owner, accountant, staff, lead):
    chain(owner, None, (lead, accountant), accountant)
    week = submit(staff)
    approve(accountant)

    assert asked(owner, accountant, lead) == [owner]
    assert told(owner) == ["Sam Staff's week of Mar 9, 2026 waits for your approval"]
    assert services.approve_weeks(actor=accountant, step_ids=steps_for(owner)) == []
    approve(owner)
    assert status(week) == "approved"


def test_an_admin_who_filled_in_at_one_level_cannot_pass_the_next(owner, admin, lead):
    chain(owner, None, lead, admin)
    submit(lead)
    approve(admin)
    assert asked(owner, admin, lead) == [owner]


def test_the_only_one_who_can_pass_a_later_level_is_kept_for_it(owner, staff, lead):
    chain(owner, None, (lead, owner), owner)
    submit(staff)
    assert asked(owner, lead) == [lead]


def test_a_week_is_not_stuck_when_only_one_person_can_approve(owner, lead):
    chain(owner, None, lead, owner)
    week = submit(lead)
    approve(owner)
    approve(owner)
    assert status(week) == "approved"


@pytest.mark.parametrize("verb", ["rejected", "reopened"])
def test_whoever_approved_is_told_when_it_is_overturned(owner, admin, staff, lead, verb):
    chain(owner, None, lead, admin)
    week = submit(staff)
    approve(lead)
    if verb == "rejected":
        services.reject_week(actor=admin, step_id=steps_for(admin)[0], reason="Friday is missing")
    else:
        approve(admin)
        services.reopen_week(actor=admin, week_id=week.pk, reason="Friday is missing")

    assert told(lead) == [f"{admin} {verb} Sam Staff's week of Mar 9, 2026, which you had approved"]
    assert (lead.notifications.latest("id").detail, told(admin)) == ("Friday is missing", [])


@pytest.mark.parametrize("change", ["edit", "log", "delete"])
def test_a_week_that_changed_while_approval_was_off_needs_it_again(owner, staff, lead, project, change):
    kept, changed, others = (
        EntryFactory(member=member, project=project, date=WEDNESDAY) for member in (staff, staff, lead)
    )
    week, untouched = submit(staff), submit(lead)
    approve(owner)
    setup.set_approvals_required(actor=owner, required=False)
    staff.firm.refresh_from_db()
    if change == "edit":
        edit_entry(actor=staff, entry_id=changed.pk, seconds=9 * 3600)
    elif change == "log":
        log_time(actor=staff, member=staff, project=project, date=WEDNESDAY, seconds=60)
    else:
        delete_entry(actor=staff, entry_id=changed.pk)
    setup.set_approvals_required(actor=owner, required=True)

    assert (status(week), status(untouched), approved(kept, others)) == ("open", "approved", [False, True])
    assert not Entry.objects.filter(member=staff, approved=True).exists()
    assert told(staff)[-1] == f"{owner} reopened your week of Mar 9, 2026"


def test_upgrading_digests_the_weeks_of_a_firm_whose_approval_is_off(firm, owner, staff, lead, project):
    entries = [EntryFactory(member=member, project=project, date=WEDNESDAY) for member in (staff, lead, lead)]
    weeks = [submit(staff), submit(lead)]
    approve(owner)
    configure(firm, approvals_required=False)
    migration = import_module("timeentries.migrations.0005_week_digest_and_declined")
    with connection.cursor() as cursor:
        cursor.execute(next(each for each in migration.DIGEST_APPROVED_WEEKS if each.startswith("UPDATE")))
    edit_entry(actor=staff, entry_id=entries[0].pk, seconds=60)
    setup.set_approvals_required(actor=owner, required=True)
    assert [status(week) for week in weeks] == ["open", "approved"]
