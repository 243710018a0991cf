from datetime import UTC, date, datetime, timedelta

import pytest

from invup.firm_admin.services import update_firm
from invup.refusals import Forbidden, Invalid, Refusal
from tests.approvals.support import (
    MONDAY,
    SUNDAY,
    approve,
    approved,
    asked,
    chain,
    status,
    steps_for,
    submit,
    told,
)
from tests.factories import EntryFactory, MemberFactory, ProjectFactory, TimerFactory
from tests.threads import race
from tests.time.support import bill
from timeentries.approvals import queries, services, setup
from timeentries.services import delete_entry, edit_entry
from timeentries.weeks.models import Week


def test_approval_covers_the_members_seven_days_only(owner, staff, lead, project):
    days = [MONDAY - timedelta(1), MONDAY, SUNDAY, SUNDAY + timedelta(1)]
    entries = [
        *(EntryFactory(member=staff, project=project, date=day) for day in days),
        EntryFactory(member=lead, project=project),
    ]
    submit(staff)
    with pytest.raises(Refusal, match="is submitted"):
        EntryFactory(member=staff, project=project)
    with pytest.raises(Refusal, match="already submitted"):
        submit(staff, SUNDAY)
    approve(owner)
    assert approved(*entries) == [False, True, True, False, False]


def test_rejection_needs_a_reason_and_starts_over(owner, staff, lead, project):
    chain(owner, None, lead, owner)
    entry, week = EntryFactory(member=staff, project=project), submit(staff)
    approve(lead)
    [step] = steps_for(owner)
    for reason in (" ", "a\0", "x" * 1001):
        with pytest.raises(Invalid):
            services.reject_week(actor=owner, step_id=step, reason=reason)
    with pytest.raises(Refusal, match="no longer waits for you"):
        services.reject_week(actor=lead, step_id=step, reason="Not mine to say")
    services.reject_week(actor=owner, step_id=step, reason="Too long")

    assert (status(week), week.reason) == ("rejected", "Too long")
    assert told(staff) == ["Olive Owner rejected your week of Mar 9, 2026"]
    edit_entry(actor=staff, entry_id=entry.pk, seconds=60)
    submit(staff)
    assert (asked(owner, lead), told(staff)) == ([lead], [])


def test_an_approval_is_for_the_submission_that_was_seen(owner, staff):
    week = submit(staff)
    seen = steps_for(owner)
    services.withdraw_week(actor=staff, week_id=week.pk)
    assert told(owner) == []
    submit(staff)
    assert services.approve_weeks(actor=owner, step_ids=seen) == []


def test_only_admins_act_for_others(owner, accountant, staff):
    with pytest.raises(Forbidden):
        services.submit_week(actor=accountant, member_id=staff.pk, day=MONDAY)
    week = services.submit_week(actor=owner, member_id=staff.pk, day=MONDAY)
    for act in (services.withdraw_week, services.reopen_week):
        with pytest.raises(Forbidden):
            act(actor=accountant, week_id=week.pk)


def test_a_week_with_a_timer_is_not_submitted(firm, staff, project):
    started = datetime(2026, 3, 15, 9, tzinfo=UTC)
    TimerFactory(member=staff, project=project, date=SUNDAY, started_at=started)
    with pytest.raises(Refusal, match="timer"):
        submit(staff)


def test_reopening_leaves_invoiced_entries_fixed(firm, owner, staff, project):
    billed, other = (
        EntryFactory(member=staff, project=project),
        EntryFactory(member=staff, project=ProjectFactory(firm=firm)),
    )
    week = submit(staff)
    approve(owner)
    bill(owner, project.client)
    with pytest.raises(Refusal, match="An admin can reopen it"):
        services.withdraw_week(actor=staff, week_id=week.pk)
    services.reopen_week(actor=owner, week_id=week.pk)

    assert approved(billed, other) == [True, False]
    delete_entry(actor=staff, entry_id=other.pk)
    with pytest.raises(Refusal, match="on an invoice"):
        delete_entry(actor=staff, entry_id=billed.pk)


def test_turning_approval_off_and_on(owner, staff, project):
    entry, week = EntryFactory(member=staff, project=project), submit(staff)
    setup.set_approvals_required(actor=owner, required=True)
    assert (status(week), approved(entry)) == ("submitted", [False])

    setup.set_approvals_required(actor=owner, required=False)
    assert (status(week), asked(owner), told(owner)) == ("open", [], [])
    with pytest.raises(Refusal, match="does not require"):
        submit(staff)

    setup.set_approvals_required(actor=owner, required=True)
    assert approved(entry, EntryFactory(member=staff, project=project)) == [True, False]
    edit_entry(actor=staff, entry_id=entry.pk, seconds=60)
    assert approved(entry) == [False]


def test_moving_the_first_day_leaves_no_day_out_and_none_twice(owner, staff):
    submit(staff)
    update_firm(actor=owner, week_starts_on=3)
    for day in (5, 16, 19):
        submit(staff, date(2026, 3, day))
    weeks = Week.objects.order_by("first_day")
    assert [(week.first_day.day, week.last_day.day) for week in weeks] == [
        (5, 8),
        (9, 15),
        (16, 18),
        (19, 25),
    ]


def test_who_has_not_submitted_is_reminded_once_a_day(firm, owner, staff, lead, accountant, project):
    MemberFactory(firm=firm, user=None)
    services.mark_entries(
        accountant.entries.filter(pk=EntryFactory(member=accountant, project=project).pk), approved=True
    )
    submit(lead)
    late = [line.member for line in queries.everyones_week(owner, MONDAY) if line.to_submit]
    assert late == [owner, staff]

    def nudge(today):
        return services.nudge_members(actor=owner, member_ids={staff.pk, lead.pk}, day=SUNDAY, today=today)

    assert [nudge(date(2026, 3, day)) for day in (16, 16, 17)] == [1, 0, 1]
    assert told(staff) == ["Olive Owner asks you to submit your week of Mar 9, 2026"] * 2


@pytest.mark.django_db(transaction=True)
def test_two_at_once(firm, owner, admin, staff, project):
    days = (MONDAY + timedelta(weeks=n) for n in range(12))

    def submitted():
        day = next(days)
        return EntryFactory(member=staff, project=project, date=day), submit(staff, day), steps_for(owner)

    def approving(actor, steps):
        return lambda: services.approve_weeks(actor=actor, step_ids=steps)

    def withdrawing(week):
        return lambda: services.withdraw_week(actor=staff, week_id=week.pk)

    for _ in range(3):
        entry, week, steps = submitted()
        done, withdrawn = race(firm, [approving(owner, steps), withdrawing(week)])
        outcome = (len(done), isinstance(withdrawn, Refusal), status(week), approved(entry))
        assert outcome in [(1, True, "approved", [True]), (0, False, "open", [False])]

        entry, week, steps = submitted()
        results = race(firm, [approving(owner, steps), approving(admin, steps)])
        assert (sorted(map(len, results)), approved(entry)) == ([0, 1], [True])

        day = next(days)
        logged, *weeks = race(
            firm,
            [
                lambda day=day: EntryFactory(member=staff, project=project, date=day),
                *[lambda day=day: submit(staff, day)] * 2,
            ],
        )
        [week] = [each for each in weeks if not isinstance(each, Refusal)]
        assert week.steps.get().project_ids == ([] if isinstance(logged, Refusal) else [project.pk])
        approve(owner)
