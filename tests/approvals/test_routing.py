import pytest

from invup.members.services import update_member
from invup.refusals import Invalid
from tests.approvals.support import approve, approved, asked, chain, status, steps_for, submit, told
from tests.factories import EntryFactory, MemberFactory, ProjectFactory
from timeentries.approvals import services, setup


def test_the_most_specific_chain_wins(firm, owner, admin, staff, project):
    people = [MemberFactory(firm=firm) for _ in range(4)]
    team = setup.save_team(actor=owner, name="Juniors", members=[staff])
    EntryFactory(member=staff, project=project)

    def routed_to():
        week = submit(staff)
        found = asked(owner, admin, staff, *people)
        services.withdraw_week(actor=staff, week_id=week.pk)
        return found

    assert routed_to() == [owner, admin]
    for subject, approver in zip([None, project, team, staff], people, strict=True):
        chain(owner, subject, approver)
        assert routed_to() == [approver]


def test_every_chain_must_agree_each_in_its_order(firm, owner, admin, accountant, staff, lead, project):
    entries = [EntryFactory(member=staff, project=each) for each in (project, ProjectFactory(firm=firm))]
    chain(owner, project, lead, admin)
    chain(owner, None, accountant)
    week, everyone = submit(staff), (owner, admin, accountant, lead)
    waits = ["Sam Staff's week of Mar 9, 2026 waits for your approval"]

    assert (asked(*everyone), told(lead), told(admin)) == ([accountant, lead], waits, [])
    out_of_turn = list(week.steps.values_list("id", flat=True))
    assert services.approve_weeks(actor=admin, step_ids=out_of_turn) == []
    approve(lead)
    assert (asked(*everyone), told(lead), told(admin), told(accountant)) == (
        [admin, accountant],
        [],
        waits,
        waits,
    )
    approve(admin)
    assert (status(week), approved(*entries)) == ("submitted", [False, False])
    approve(accountant)
    assert (status(week), approved(*entries)) == ("approved", [True, True])
    assert told(staff) == ["Abe Accountant approved your week of Mar 9, 2026"]


def test_a_week_is_never_stuck(owner, admin, accountant, staff, lead):
    chain(owner, None, (lead, accountant))
    everyone = (owner, admin, accountant, staff, lead)
    own = submit(lead)
    assert asked(*everyone) == [accountant]
    assert services.approve_weeks(actor=lead, step_ids=steps_for(accountant)) == []
    approve(accountant)
    assert status(own) == "approved"

    week = submit(staff)
    assert asked(*everyone) == [accountant, lead]
    for leaver, left in ((lead, [accountant]), (accountant, [owner, admin])):
        update_member(actor=owner, member_id=leaver.pk, is_active=False)
        assert asked(*everyone) == left
    approve(admin)
    assert status(week) == "approved"


def test_only_the_sole_admin_approves_their_own_week(owner, admin):
    chain(owner, None, owner)
    week = submit(owner)
    assert asked(owner, admin) == [admin]

    update_member(actor=owner, member_id=admin.pk, role="staff")
    approve(owner)
    assert status(week) == "approved"


def test_a_submitted_week_keeps_its_chain(owner, staff, lead, accountant):
    first = chain(owner, None, lead)
    submit(staff)
    chain(owner, None, accountant)
    setup.delete_chain(actor=owner, chain_id=first.pk)
    assert asked(owner, lead, accountant) == [lead]


def test_chains_that_make_no_sense_are_refused(owner, lead, outsider):
    for levels in ([], [lead, lead], [(lead, lead)], [outsider]):
        with pytest.raises(Invalid):
            chain(owner, None, *levels)


def test_joining_a_team_leaves_the_other(owner, staff, lead):
    first = setup.save_team(actor=owner, name="One", members=[staff, lead])
    setup.save_team(actor=owner, name="Two", members=[staff])
    assert [place.member for place in first.places.all()] == [lead]
