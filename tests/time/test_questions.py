"""A page asks before it saves a length of time that is probably a slip. The API only warns."""

from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from invup.text.durations import parse_duration
from tests.calendars.files import calendar, event
from tests.factories import DAY, EntryFactory, ProjectFactory
from tests.time.support import text_of, typed
from timeentries.calendars import expansion
from timeentries.calendars import services as calendars
from timeentries.calendars.models import Meeting
from timeentries.models import Entry
from timeentries.timers.models import Timer
from timeentries.timers.services import start_timer

HOUR = 3600
NOON = datetime(DAY.year, DAY.month, DAY.day, 12, tzinfo=UTC)
YES = {"confirmed": "on"}


@pytest.fixture(autouse=True)
def _clock():
    with time_machine.travel(NOON, tick=False):
        yield


def hours_on_the_day():
    return sum(entry.seconds for entry in Entry.objects.filter(date=DAY)) / HOUR


@pytest.fixture(params=["form", "dialog", "grid", "timer"])
def typing(request, firm, staff, project):
    """The address and the data that save a typed duration, and the hours that it would replace."""
    if request.param == "dialog":
        entry = EntryFactory(member=staff, project=project, seconds=HOUR)
        return firm.url("time:edit", entry.pk), typed(project), 1
    if request.param == "grid":
        return firm.url("grid:save", week=DAY), {"project": project.pk, "day": DAY, "seen": 0}, 0
    if request.param == "timer":
        timer, _ = start_timer(actor=staff, project=project, now=NOON)
        Timer.objects.update(stopped_at=NOON + timedelta(days=2), question="How long did you work?")
        return firm.url("timers:edit", timer.pk), typed(project), 0
    return firm.url("time:log"), typed(project), 0


@pytest.fixture
def long_day(firm, staff):
    return EntryFactory(member=staff, project=ProjectFactory(firm=firm), seconds=23 * HOUR)


def test_a_bare_fifteen_asks_and_offers_minutes(typing, staff, as_):
    url, data, held = typing
    asked = text_of(as_(staff).post(url, data | {"seconds": "15"}))
    assert "15 means 15 hours. For minutes, write 15m." in asked
    assert hours_on_the_day() == held
    as_(staff).post(url, data | {"seconds": "15"} | YES)
    assert hours_on_the_day() == 15


@pytest.mark.parametrize(("text", "hours"), [("12", 12), ("15h", 15), ("15:00", 15), ("24h", 24)])
def test_a_duration_that_is_plain_asks_nothing(firm, staff, project, as_, text, hours):
    as_(staff).post(firm.url("time:log"), typed(project, seconds=text))
    assert hours_on_the_day() == hours


def test_typing_a_day_past_24_hours_asks(typing, long_day, staff, as_):
    url, data, held = typing
    assert "Sam Staff would have 25:00 h on" in text_of(as_(staff).post(url, data | {"seconds": "2"}))
    assert hours_on_the_day() == 23 + held
    as_(staff).post(url, data | {"seconds": "2"} | YES)
    assert hours_on_the_day() == 25


def test_shortening_a_day_that_is_too_long_asks_nothing(firm, long_day, staff, project, as_):
    entry = EntryFactory(member=staff, project=project, seconds=5 * HOUR)
    as_(staff).post(firm.url("time:edit", entry.pk), typed(project, seconds="4"))
    assert hours_on_the_day() == 27


@pytest.mark.parametrize("moved", ["date", "member"])
def test_moving_entries_onto_a_full_day_asks(firm, long_day, staff, admin, project, as_, moved):
    place = {"member": staff, "date": DAY - timedelta(1)} if moved == "date" else {"member": admin}
    ids = [EntryFactory(project=project, seconds=HOUR, **place).pk for _ in range(2)]
    data = {"entry": ids, moved: DAY if moved == "date" else staff.pk}
    there = Entry.objects.filter(member=staff, date=DAY)

    assert "would have 25:00 h" in text_of(as_(admin).post(firm.url("time:bulk_edit"), data))
    assert there.count() == 1
    as_(admin).post(firm.url("time:bulk_edit"), data | YES)
    assert there.count() == 3


def test_meetings_that_overfill_a_day_ask(firm, long_day, staff, project, as_, monkeypatch):
    monkeypatch.setattr(calendars, "read_meetings", expansion.expand)
    times = {"start": f":{DAY:%Y%m%d}T090000Z", "end": f":{DAY:%Y%m%d}T100000Z"}
    content = calendar(event(**times), event(uid="two", title="Call", **times))
    calendars.upload_calendar(actor=staff, file_name="work.ics", content=content, now=NOON)
    data = {"meetings": list(Meeting.objects.values_list("id", flat=True)), "project": project.pk}

    assert "would have 25:00 h" in text_of(as_(staff).post(firm.url("calendars:meetings"), data))
    assert hours_on_the_day() == 23
    as_(staff).post(firm.url("calendars:meetings"), data | YES)
    assert hours_on_the_day() == 25


@pytest.mark.parametrize("by", ["stop", "restart", "start"])
def test_a_timer_that_overfills_its_day_asks_once(firm, long_day, staff, project, as_, by):
    timer, _ = start_timer(actor=staff, project=project, now=NOON - timedelta(hours=2))
    url = {
        "stop": firm.url("timers:stop", timer.pk),
        "restart": firm.url("timers:continue", long_day.pk),
        "start": firm.url("timers:start_from_time_page"),
    }[by]
    as_(staff).post(url, typed(long_day.project, seconds=""))
    assert "would have 25:00 h" in Timer.objects.get().question
    assert hours_on_the_day() == 23
    as_(staff).post(firm.url("timers:edit", timer.pk), typed(project, seconds="2:00"))
    assert hours_on_the_day() == 25


@pytest.mark.parametrize(
    ("worked", "billed", "asks"), [(1, 2, False), (1, 3, True), (8, 10, False), (8, 11, True)]
)
def test_a_large_write_up_asks(firm, accountant, staff, project, as_, worked, billed, asks):
    entry = EntryFactory(member=staff, project=project, seconds=worked * HOUR)
    url, data = firm.url("writedowns:edit", entry.pk), {"billed_seconds": billed}
    page = text_of(as_(accountant).post(url, data))
    assert (f"This bills {billed}:00 h for {worked}:00 h of work." in page) == asks
    assert Entry.objects.get().billed_time == (worked if asks else billed) * HOUR
    as_(accountant).post(url, data | YES)
    assert Entry.objects.get().billed_time == billed * HOUR


@pytest.mark.parametrize(
    "text",
    [
        "1:30h",
        "1:30 hrs",
        "1h, 30m",
        "1h,30m",
        "1 hour and 30 minutes",
        "1 hr. 30 min.",
        "1h:30m",
        "0:90",
        ":90",
    ],
)
def test_ways_to_write_ninety_minutes(text):
    assert parse_duration(text) == 90 * 60


@pytest.mark.parametrize("text", ["1:75", "1:30m", "1h and", "0:90:00"])
def test_spellings_with_two_readings_are_not_taken_for_hours_and_minutes(text):
    with pytest.raises(ValueError, match="is not a duration"):
        parse_duration(text)
