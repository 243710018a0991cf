"""Every way of writing an entry obeys the same checks."""

from datetime import UTC, date, datetime, timedelta
from functools import partial

import pytest

from invup.refusals import Refusal, Unconfirmed
from tests.calendars.files import calendar, event
from tests.contracts.running import monthly, retainer
from tests.factories import EntryFactory, MemberFactory, ProjectFactory
from tests.rows import configure
from tests.threads import race
from tests.time.support import assign, bill, text_of, typed
from timeentries.approvals.services import submit_week
from timeentries.calendars.queries import Placement
from timeentries.calendars.services import convert_meetings, upload_calendar
from timeentries.grid.services import set_cell
from timeentries.grid.week import Place
from timeentries.models import Entry
from timeentries.services import edit_entries, edit_entry, log_time
from timeentries.timers.models import Timer
from timeentries.timers.services import restart_timer, save_timer, start_timer, stop_timer

# The day and hour of `event()`.
DAY, NINE, TEN = date(2026, 3, 16), *(datetime(2026, 3, 16, hour, tzinfo=UTC) for hour in (9, 10))


# Each prepares, and returns the action that puts an hour on the project and day.
def by_form(member, project):
    return partial(log_time, actor=member, member=member, project=project, date=DAY, seconds=3600)


def by_grid(member, project):
    return partial(
        set_cell, actor=member, member=member, place=Place(project, None), day=DAY, seconds=3600, seen=0
    )


def by_timer(member, project):
    timer, _ = start_timer(actor=member, now=NINE + timedelta(30), project=ProjectFactory(firm=member.firm))
    return partial(save_timer, actor=member, timer_id=timer.pk, seconds=3600, date=DAY, project=project)


def by_bulk(member, project):
    entry = EntryFactory(member=member, project=ProjectFactory(firm=member.firm), date=DAY + timedelta(30))
    return partial(edit_entries, actor=member, entry_ids=[entry.pk], project=project, date=DAY)


def by_calendar(member, project):
    meeting = upload_calendar(
        actor=member, file_name="work.ics", content=calendar(event()), now=TEN
    ).meetings.get()
    return partial(convert_meetings, actor=member, placements={meeting.pk: Placement(project)}, now=TEN)


WAYS = [by_form, by_grid, by_timer, by_bulk, by_calendar]


def submitted_week(admin, member, project):
    configure(member.firm, approvals_required=True)
    EntryFactory(member=member, project=ProjectFactory(firm=member.firm), date=DAY + timedelta(1))
    submit_week(actor=member, member_id=member.pk, day=DAY)


def firms_lock_date(admin, member, project):
    configure(member.firm, locked_until=DAY)


def projects_lock_date(admin, member, project):
    project.locked_until = DAY
    project.save()


def someone_elses_project(admin, member, project):
    assign(admin, project)


def full_retainer(admin, member, project, hard_block=True):
    monthly(admin, project.client, retainer(hours=2, hard_block=hard_block))
    EntryFactory(member=admin, project=project, minutes=90)


def reason_of(refusal):
    return " ".join(map(str, getattr(refusal, "reasons", {0: refusal}).values()))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("obstacle", "reason"),
    [
        (submitted_week, "is submitted"),
        (firms_lock_date, "firm's time is locked"),
        (projects_lock_date, "Audit is locked"),
        (someone_elses_project, "not assigned to Audit"),
        (full_retainer, "0:30 h past its 2:00 h"),
    ],
)
def test_an_obstacle_refuses_every_way(admin, staff, project, way, obstacle, reason):
    write = way(staff, project)
    obstacle(admin, staff, project)
    stored = list(Entry.objects.order_by("id").values())

    with pytest.raises(Refusal) as refusal:
        write(confirm_overage=True)

    assert reason in reason_of(refusal.value)
    assert list(Entry.objects.order_by("id").values()) == stored


@pytest.mark.parametrize("way", WAYS)
def test_every_way_asks_before_going_past_a_retainer(admin, staff, project, way):
    write = way(staff, project)
    full_retainer(admin, staff, project, hard_block=False)
    with pytest.raises(Unconfirmed):
        write()

    write(confirm_overage=True)

    assert Entry.objects.get(member=staff, project=project, date=DAY).seconds == 3600


def test_the_question_about_meetings_counts_them_all(admin, staff, project):
    full_retainer(admin, staff, project, hard_block=False)
    content = calendar(event("RRULE:FREQ=DAILY;COUNT=3"))
    meetings = upload_calendar(actor=staff, file_name="work.ics", content=content, now=TEN).meetings.all()

    with pytest.raises(Unconfirmed, match="2:30 h past"):
        convert_meetings(actor=staff, placements={each.pk: Placement(project) for each in meetings}, now=TEN)

    assert not Entry.objects.filter(member=staff).exists()


def test_a_timer_asks_about_a_retainer_once_unless_its_hours_change(as_, firm, admin, staff, project):
    full_retainer(admin, staff, project, hard_block=False)
    timer, _ = start_timer(actor=staff, now=NINE, project=project)
    assert "0:30 h past" in stop_timer(actor=staff, timer_id=timer.pk, now=TEN).question
    answer = partial(as_(staff).post, firm.url("timers:edit", timer.pk))

    assert "1:30 h past" in answer(typed(project, date=DAY, seconds="2")).text
    assert answer(typed(project, date=DAY, seconds="1")).status_code == 302

    assert Entry.objects.get(member=staff).seconds == 3600


def test_no_way_changes_an_invoiced_entry(admin, staff, project):
    convert_again = by_calendar(staff, project)
    [entry] = convert_again()
    bill(admin, project.client)
    stored = Entry.objects.values().get()
    changes = {
        partial(edit_entry, actor=staff, entry_id=entry.pk, seconds=60): "on an invoice",
        partial(by_grid(staff, project), seconds=60, seen=3600): "on an invoice",
        partial(edit_entries, actor=staff, entry_ids=[entry.pk], billable=False): "on an invoice",
        convert_again: "logged already",
    }

    for change, reason in changes.items():
        with pytest.raises(Refusal) as refusal:
            change()
        assert reason in reason_of(refusal.value)
    timer, _ = restart_timer(actor=staff, now=NINE, entry_id=entry.pk)
    assert stop_timer(actor=staff, timer_id=timer.pk, now=TEN).pk != entry.pk

    assert Entry.objects.values().get(pk=entry.pk) == stored
    assert not Timer.objects.exists()


def test_the_form_shows_a_retainers_hours_and_asks_before_passing_them(as_, firm, admin, staff, project):
    monthly(admin, project.client, retainer(hours=20))
    EntryFactory(member=admin, project=project, minutes=450)
    configure(firm, approvals_required=True, staff_see_rates=False)
    EntryFactory(member=admin, project=project, minutes=600)
    browser, data = as_(staff), typed(project, seconds="3")

    hint = text_of(browser.get(firm.url("time:preview"), data))
    asked = browser.post(firm.url("time:log"), data)

    assert hint == "7.5 / 20 retainer hours used in the month from Mar 1, 2026, and 10 awaiting approval"
    assert (asked.status_code, "Save it anyway" in asked.text) == (422, True)
    assert browser.post(firm.url("time:log"), data | {"confirmed": "on"}).status_code == 302
    # Pending time has used the hours up.
    assert "text-warning" in browser.get(firm.url("time:preview"), data).text
    entry = Entry.objects.get(member=staff)
    assert edit_entry(actor=staff, entry_id=entry.pk, seconds=entry.seconds - 60).seconds == 10740


@pytest.mark.django_db(transaction=True)
def test_people_who_log_at_once_cannot_overdraw_a_blocking_retainer(firm, admin, project):
    monthly(admin, project.client, retainer(hours=3, hard_block=True))

    race(firm, [by_form(MemberFactory(firm=firm), project) for _ in range(8)])

    assert Entry.objects.count() == 3
