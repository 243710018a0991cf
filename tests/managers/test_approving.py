"""A week of 2 h on the manager's project and 3 h on another."""

import pytest

from invup.members.services import update_member
from invup.refusals import Refusal
from rates.directory.projects.services import update_project
from tests.approvals.support import approve, approved, asked, chain, status, steps_for, submit, told
from tests.expenses.support import spend
from tests.factories import EntryFactory, MemberFactory, ProjectFactory
from tests.rows import configure
from timeentries.approvals.queries import weeks_for
from timeentries.approvals.review import queue_rows, review_of, tasks_for
from timeentries.approvals.services import approve_weeks, reject_week


@pytest.fixture(autouse=True)
def _approval_required(firm, owner):
    configure(firm, approvals_required=True)


@pytest.fixture
def other(firm):
    return ProjectFactory(firm=firm, name="Payroll")


@pytest.fixture
def entries(staff, project, other):
    return [EntryFactory(member=staff, project=p, minutes=m) for p, m in ((project, 120), (other, 180))]


def hours_waiting(member):
    return [row.seconds / 3600 for row in queue_rows(member, tasks_for(member))]


def test_a_manager_alone_approves_a_week_spent_on_their_project(owner, manager, staff, project):
    entry, expense = EntryFactory(member=staff, project=project), spend(staff, project)
    week = submit(staff)
    assert told(manager)[-1] == f"{week} waits for your approval"
    assert [who for *_, who in review_of(staff, week)["steps"]] == ["Mia Manager or an admin"]
    approve(manager)
    expense.refresh_from_db()
    assert (status(week), approved(entry), expense.approved, told(owner)) == ("approved", [True], True, [])


def test_a_manager_sees_and_passes_only_their_part(owner, manager, staff, entries):
    week = submit(staff)
    steps = steps_for(manager)
    assert (hours_waiting(manager), hours_waiting(owner)) == ([2], [5])
    assert [who for *_, who in review_of(manager, week)["steps"]] == ["you or an admin"]
    approve(manager)
    assert (status(week), approved(*entries)) == ("submitted", [False, False])
    assert (hours_waiting(manager), hours_waiting(owner)) == ([], [3])
    assert review_of(manager, week)["seconds"] == 2 * 3600
    assert approve_weeks(actor=manager, step_ids=steps) == []
    approve_weeks(actor=owner, step_ids=steps)
    assert (status(week), approved(*entries)) == ("approved", [True, True])


def test_two_managers_finish_a_week_though_one_was_named_late(firm, owner, manager, staff, other, entries):
    week, second = submit(staff), MemberFactory(firm=firm)
    assert not weeks_for(second).exists()
    update_project(actor=owner, project_id=other.pk, managers=[second])
    approve(second)
    assert status(week) == "submitted"
    approve(manager)
    assert (status(week), approved(*entries)) == ("approved", [True, True])


def test_later_levels_of_a_chain_still_follow(owner, admin, accountant, manager, staff, entries):
    chain(owner, None, accountant, admin)
    week = submit(staff)
    assert asked(owner, admin, accountant, manager) == [accountant, manager]
    approve(manager)
    assert [hours_waiting(each) for each in (manager, accountant, admin)] == [[], [3], [2]]
    approve(accountant)
    assert (status(week), hours_waiting(admin)) == ("submitted", [5])
    approve(admin)
    assert (status(week), approved(*entries)) == ("approved", [True, True])


def test_a_manager_whom_the_chain_names_later_waits_for_that_level(
    owner, accountant, manager, staff, entries
):
    chain(owner, None, accountant, manager)
    week = submit(staff)
    assert asked(accountant, manager) == [accountant]
    approve(accountant)
    approve(manager)
    assert status(week) == "approved"


def test_a_manager_does_not_approve_their_own_week(owner, manager, project):
    EntryFactory(member=manager, project=project)
    submit(manager)
    assert asked(owner, manager) == [owner]


def test_a_manager_can_reject(manager, staff, entries):
    week = submit(staff)
    reject_week(actor=manager, step_id=steps_for(manager)[0], reason="Too long")
    assert status(week) == "rejected"


@pytest.mark.parametrize("still_manages", [True, False])
def test_the_reason_for_anothers_rejection_is_kept_from_a_manager(
    owner, manager, staff, project, entries, still_manages
):
    submit(staff)
    approve(manager)
    update_project(actor=owner, project_id=project.pk, managers=[manager] * still_manages)
    reject_week(actor=owner, step_id=steps_for(owner)[0], reason="Payroll is wrong")
    notices = manager.notifications.filter(title__contains="rejected")
    assert [each.detail for each in notices] == [""] * still_manages


@pytest.mark.parametrize("how", ["removed", "deactivated"])
def test_a_manager_who_goes_can_do_nothing_and_strands_nothing(owner, manager, staff, project, entries, how):
    week = submit(staff)
    steps = steps_for(manager)
    if how == "removed":
        update_project(actor=owner, project_id=project.pk, managers=[])
    else:
        update_member(actor=owner, member_id=manager.pk, is_active=False)
    assert approve_weeks(actor=manager, step_ids=steps) == []
    with pytest.raises(Refusal, match="no longer waits"):
        reject_week(actor=manager, step_id=steps[0], reason="No")
    approve(owner)
    assert (status(week), approved(*entries)) == ("approved", [True, True])
