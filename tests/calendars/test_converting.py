from datetime import UTC, date, datetime, timedelta
from functools import partial

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError

from invup.refusals import Refusal
from rates.models import Rate
from tests.calendars.files import calendar, event
from tests.factories import EntryFactory, ProjectFactory, RateFactory, ServiceFactory
from tests.jobs.running import run_daily_jobs
from tests.queries import count_queries
from tests.rows import configure
from tests.threads import race
from timeentries.calendars import expansion, queries, services
from timeentries.calendars.models import Calendar, Conversion, Meeting
from timeentries.calendars.queries import Placement
from timeentries.models import Entry
from timeentries.services import delete_entry

NOW = datetime(2026, 3, 25, 12, tzinfo=UTC)
TWO_WEEKS = event("RRULE:FREQ=WEEKLY;COUNT=2")


@pytest.fixture(autouse=True)
def _clock():
    with time_machine.travel(NOW):
        yield


@pytest.fixture
def upload(monkeypatch):
    """Reads in this process, which spares each test the start of another."""
    monkeypatch.setattr(services, "read_meetings", expansion.expand)

    def upload(member, *events):
        services.upload_calendar(actor=member, file_name="work.ics", content=calendar(*events), now=NOW)
        return list(queries.meetings_for(member, NOW))

    return upload


def convert(member, meetings, *placement):
    placements = {meeting.pk: Placement(*placement) for meeting in meetings}
    return services.convert_meetings(actor=member, placements=placements, now=NOW)


def test_a_meeting_is_logged_on_its_members_day_at_the_rates_of_the_conversion(firm, staff, project, upload):
    configure(firm, rate_lock_policy="at_creation")
    RateFactory(firm=firm, bill_rate=100, cost_rate=40, member=staff)
    staff.time_zone = "Pacific/Auckland"
    meetings = upload(staff, event(start=":20260316T200000Z", end=":20260316T213000Z"))
    Rate.objects.update(bill_rate=120, cost_rate=50)

    [entry] = convert(staff, meetings, project)

    assert (entry.date, entry.seconds, entry.description) == (date(2026, 3, 17), 5400, "Review")
    assert (entry.locked_rate, entry.cost_rate) == (120, 50)


def test_a_meeting_is_converted_once_until_its_entry_is_deleted(staff, admin, project, upload):
    [entry] = convert(staff, upload(staff, event()), project)
    moved = event(title="Renamed", start=":20260318T090000Z", end=":20260318T110000Z")

    for again in (event(), moved, event(uid="new"), event(uid=None), event("RRULE:FREQ=DAILY;COUNT=1")):
        with pytest.raises(Refusal, match="logged already"):
            convert(staff, upload(staff, again), project)

    assert convert(admin, upload(admin, event()), project)[0].member == admin
    delete_entry(actor=staff, entry_id=entry.pk)
    assert len(convert(staff, upload(staff, event()), project)) == 1
    copy = Conversion.objects.get(member=staff)
    copy.pk, copy.entry = None, EntryFactory(member=staff, project=project)
    with pytest.raises(IntegrityError, match="converted_once"):
        copy.save()


def at(day, *lines, hour=11, **details):
    return event(*lines, start=f":202603{day:02}T{hour}0000Z", end=f":202603{day:02}T{hour}3000Z", **details)


THREE_WEEKS = "RRULE:FREQ=WEEKLY;COUNT=3"
# The export that was logged, a later one, and the days of March that are then still offered.
EDITS = {
    "another weekday": (TWO_WEEKS, [at(17, THREE_WEEKS, title="Renamed")], [31]),
    "the end of the week": (at(2, THREE_WEEKS), [at(6, "RRULE:FREQ=WEEKLY;COUNT=4")], [27]),
    "an added date": (TWO_WEEKS, [at(16, THREE_WEEKS, "RDATE:20260318T110000Z")], [18, 30]),
    "made to repeat": (event(), [at(16, THREE_WEEKS)], [23, 30]),
    "no longer repeats": (TWO_WEEKS, [at(16)], []),
    "split": (
        TWO_WEEKS,
        [event("RRULE:FREQ=WEEKLY;COUNT=1"), at(24, "RRULE:FREQ=WEEKLY;COUNT=2", uid="2")],
        [31],
    ),
    "split and renamed": (
        TWO_WEEKS,
        [at(23, "RRULE:FREQ=WEEKLY;COUNT=2", uid="one_R20260323T090000", title="New")],
        [30],
    ),
    "a later period": (TWO_WEEKS, [at(30, "RRULE:FREQ=WEEKLY;COUNT=1")], [30]),
    "a logged day removed": (
        at(16, "RRULE:FREQ=DAILY;COUNT=1"),
        [at(17, "RRULE:FREQ=DAILY;COUNT=2")],
        [17, 18],
    ),
    "a namesake": (event(), [at(16, uid="two")], [16]),
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_series_that_was_edited_is_not_offered_again(staff, project, upload, edit):
    first, later, offered = EDITS[edit]
    convert(staff, upload(staff, first), project)
    left = [meeting for meeting in upload(staff, *later) if not meeting.entry_id]
    assert [meeting.started_at.day for meeting in left] == offered


@pytest.mark.parametrize("later", [TWO_WEEKS, at(17, "RRULE:FREQ=WEEKLY;COUNT=2")])
def test_a_meeting_that_the_first_release_logged_is_recognised(firm, staff, project, upload, later):
    entry = EntryFactory(member=staff, project=project, date=date(2026, 3, 16))
    digests = {
        "identity": "f3a75479-476e-6c16-4e3d-f2c48e28321a",
        "likeness": "000cd045-7e8f-0421-5180-a555fd8a5173",
        "series": "79b2a602-ceb4-2ef0-c508-14dc8e90274a",
        "subject": "a96884a0-32c8-1cf1-c813-70de64f32915",
    }
    Conversion.objects.create(firm=firm, member=staff, entry=entry, **digests)
    first, second = upload(staff, later)
    assert (first.entry_id, second.entry_id) == (entry.pk, None)
    assert str(first.identity) == digests["identity"]


def test_conversion_is_all_or_nothing_and_names_what_refuses(firm, staff, project, upload):
    configure(firm, locked_until=date(2026, 3, 20))

    with pytest.raises(
        Refusal, match=r"Nothing was logged. “Review” \(Mar 16, 2026\): The firm's time is locked"
    ):
        convert(staff, upload(staff, TWO_WEEKS), project)

    assert (Entry.objects.count(), Conversion.objects.count()) == (0, 0)


def test_the_page_suggests_from_the_series_then_the_title(firm, staff, project, upload, as_):
    tax = ServiceFactory(firm=firm, name="Tax")
    books = ProjectFactory(firm=firm, name="Books", services=[tax])
    first, namesake, later, renamed, other = upload(
        staff,
        event("RRULE:FREQ=DAILY;INTERVAL=3;COUNT=2"),
        event(uid="two", start=":20260317T090000Z", end=":20260317T100000Z"),
        event(uid="three", title="REVIEW", start=":20260320T090000Z", end=":20260320T100000Z"),
        event(uid="four", title="Lunch", start=":20260321T090000Z", end=":20260321T100000Z"),
    )
    browser, url = as_(staff), firm.url("calendars:meetings")
    browser.post(url, {"meetings": [first.pk], "project": books.pk, "service": tax.pk})
    browser.post(url, {"meetings": [namesake.pk], "project": project.pk, "non_billable": "on"})

    suggested = browser.get(url).context["form"].suggestions
    assert [suggested.get(each.pk) for each in (later, renamed, other)] == [
        (books, tax, True),
        (project, None, False),
        None,
    ]
    shown = {f"suggested_{pk}": placement.code for pk, placement in suggested.items()}
    assert "has no suggestion" in browser.post(url, {"meetings": [later.pk, other.pk], **shown}).text
    assert "has changed" in browser.post(url, {"meetings": [later.pk], f"suggested_{later.pk}": "0"}).text
    assert browser.post(url, {"meetings": [later.pk, renamed.pk], **shown}).status_code == 302
    logged = Entry.objects.order_by("id").values_list("date__day", "project", "service", "billable")
    assert list(logged[2:]) == [(19, books.pk, tax.pk, True), (20, project.pk, None, False)]


def test_the_pages_queries_do_not_grow(firm, staff, project, upload, as_):
    counts = []
    for days in (2, 9):
        meetings = upload(staff, event(f"RRULE:FREQ=DAILY;COUNT={days}"))
        convert(staff, meetings[-1:], project)
        counts.append(count_queries(as_(staff), firm.url("calendars:meetings")))
    assert counts[0] == counts[1]


def test_meetings_are_private_and_kept_for_a_day(firm, staff, owner, project, upload, as_):
    meetings = upload(staff, event())

    assert as_(owner).get(firm.url("calendars:meetings")).url == firm.url("calendars:upload")
    with pytest.raises(Refusal, match="no longer here"):
        convert(owner, meetings, project)
    convert(staff, meetings, project)
    run_daily_jobs()
    assert Meeting.objects.count() == 1
    with time_machine.travel(NOW + timedelta(hours=25)):
        assert as_(staff).get(firm.url("calendars:meetings")).status_code == 302
        run_daily_jobs()
    assert [model.objects.count() for model in (Calendar, Meeting, Conversion, Entry)] == [0, 0, 1, 1]


def test_a_refused_upload_says_why_and_keeps_the_earlier_one(firm, staff, as_):
    def send(content):
        return as_(staff).post(firm.url("calendars:upload"), {"file": SimpleUploadedFile("a.ics", content)})

    assert send(calendar(TWO_WEEKS)).url == firm.url("calendars:meetings")
    for content, message in [
        (b"Dear diary", "not a calendar"),
        (b" " * (5 * 2**20 + 1), "over 5 MB"),
        (calendar(event("RRULE:FREQ=SECONDLY")), "expands without end"),
    ]:
        assert message in send(content).context["form"].errors["file"][0]
    assert Meeting.objects.count() == 2
    for first, last in [("2026-03-20", "2026-03-01"), ("\0", "9999-12-31")]:
        assert (
            as_(staff).get(firm.url("calendars:meetings", date_from=first, date_to=last)).status_code == 422
        )


@pytest.mark.django_db(transaction=True)
def test_converting_twice_at_once_logs_once(firm, staff, project, upload):
    results = race(firm, [partial(convert, staff, upload(staff, TWO_WEEKS), project)] * 2)

    assert sorted(isinstance(result, Refusal) for result in results) == [False, True]
    assert Entry.objects.count() == 2
