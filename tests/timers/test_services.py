from datetime import UTC, date, datetime, timedelta
from functools import partial
from zoneinfo import ZoneInfo

import pytest
from django.db import IntegrityError

from invup.audit.models import AuditEvent
from invup.refusals import Invalid, Refusal
from rates.models import Project, Rate, Topic
from tests.factories import (
    EntryFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    TaskFactory,
    TopicFactory,
    WeekFactory,
)
from tests.rows import configure
from tests.threads import race
from tests.time.support import assign
from timeentries.models import Entry
from timeentries.pricing import price_entries
from timeentries.timers import services
from timeentries.timers.models import Timer

NINE = datetime(2026, 3, 16, 9, tzinfo=UTC)
HOUR = timedelta(hours=1)


def start(member, project, now=NINE, **details):
    return services.start_timer(actor=member, project=project, now=now, **details)[0]


def stop(timer, now=NINE + HOUR):
    return services.stop_timer(actor=timer.member, timer_id=timer.pk, now=now)


@pytest.mark.parametrize(("policy", "rate"), [("at_creation", 100), ("at_invoice", 120), ("none", 120)])
def test_rates_are_taken_at_the_start(firm, staff, project, policy, rate):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, bill_rate=100, cost_rate=40, member=staff)
    timer = start(staff, project)
    Rate.objects.update(bill_rate=120, cost_rate=55)
    services.edit_timer(actor=staff, timer_id=timer.pk, project=project, description="Stock count")

    stop(timer)

    [priced] = price_entries(firm, [entry := Entry.objects.get()])
    assert (priced.rate, entry.cost_rate, entry.description) == (rate, 40, "Stock count")
    assert (entry.seconds, entry.started_at, entry.ended_at) == (3600, NINE, NINE + HOUR)
    assert not Timer.objects.exists()


def test_moving_a_timer_takes_its_rates_anew_and_keeps_its_start(firm, staff, project):
    configure(firm, rate_lock_policy="at_creation")
    other = ProjectFactory(firm=firm, currency="EUR")
    RateFactory(firm=firm, bill_rate=80, project=project)
    RateFactory(firm=firm, bill_rate=140, project=other, currency="EUR")
    timer = start(staff, project, task=TaskFactory(project=project))

    services.edit_timer(actor=staff, timer_id=timer.pk, project=other)

    entry = stop(timer)
    assert (entry.locked_rate, entry.currency, entry.task, entry.seconds) == (140, "EUR", None, 3600)


@pytest.mark.parametrize(("day", "hours"), [((2026, 3, 29), 2), ((2026, 10, 25), 4)])
def test_time_is_real_across_clock_changes(staff, project, day, hours):
    staff.time_zone = "Europe/Berlin"
    timer = start(staff, project, datetime(*day, 1, tzinfo=staff.zone))

    entry = stop(timer, datetime(*day, 4, tzinfo=staff.zone))

    assert (entry.seconds, entry.date) == (hours * 3600, date(*day))


def test_work_in_auckland_on_1_july_is_julys_for_everyone(firm, staff, admin, project, as_):
    staff.time_zone = "Pacific/Auckland"
    RateFactory(firm=firm, bill_rate=100, effective_to=date(2026, 6, 30))
    RateFactory(firm=firm, bill_rate=120, effective_from=date(2026, 7, 1))
    began = datetime(2026, 6, 30, 21, tzinfo=UTC)
    assert began.astimezone(ZoneInfo("Pacific/Auckland")).hour == 9

    entry = stop(start(staff, project, began), began + HOUR)

    for viewer in (staff, admin):
        shown = as_(viewer).get(firm.url("time:entry", entry.pk)).context["row"]
        assert (shown.date, shown.price.amount) == (date(2026, 7, 1), 120)


def test_starting_another_saves_the_first_and_starting_the_same_does_nothing(firm, staff, project):
    first = start(staff, project, description="First")
    assert start(staff, project, NINE + HOUR / 2, description="First") == first

    second, saved = services.start_timer(actor=staff, project=project, now=NINE + HOUR)

    assert (saved.description, saved.seconds) == ("First", 3600)
    assert (Entry.objects.get(), Timer.objects.get(), second.started_at) == (saved, second, NINE + HOUR)
    with pytest.raises(Timer.DoesNotExist):
        stop(first)
    second.pk = None
    with pytest.raises(IntegrityError, match="timer_one_per_member"):
        second.save()


def test_restarting_repeats_the_work_without_what_has_been_put_away(firm, staff, project):
    kept, gone = (TopicFactory(firm=firm, name=name) for name in ("Kept", "Gone"))
    task = TaskFactory(project=project)
    EntryFactory(
        member=staff, project=project, description="Latest", billable=False, task=task, topics=[kept, gone]
    )
    EntryFactory(member=staff, project=project, description="Planned", date=date(2026, 4, 1))
    Topic.objects.filter(pk=gone.pk).update(archived=True)
    project.tasks.update(finished=True)

    entry = stop(services.restart_timer(actor=staff, now=NINE)[0])

    assert (entry.description, entry.billable, entry.date, entry.task) == ("Latest", False, NINE.date(), None)
    assert list(entry.topics.all()) == [kept]


def submit(member, project):
    configure(member.firm, approvals_required=True)
    days = {"first_day": date(2026, 3, 16), "last_day": date(2026, 3, 22)}
    WeekFactory(member=member, status="submitted", **days)


OBSTACLES = {
    "is submitted": submit,
    "is archived": lambda member, project: Project.objects.update(archived=True),
    "is locked": lambda member, project: configure(member.firm, locked_until=NINE.date()),
    "not assigned": lambda member, project: assign(MemberFactory(firm=member.firm), project),
}


@pytest.mark.parametrize("reason", OBSTACLES)
def test_what_refuses_a_start_holds_a_stopped_timer_without_loss(firm, staff, project, reason):
    timer = start(staff, project, description="Stock count")
    OBSTACLES[reason](staff, project)
    project.refresh_from_db()

    with pytest.raises(Refusal, match=reason):
        start(staff, project)
    assert reason in stop(timer).question
    with pytest.raises(Refusal, match=reason):
        services.save_timer(actor=staff, timer_id=timer.pk, seconds=3600)

    assert not Entry.objects.exists()
    assert Timer.objects.get().seconds_at(NINE + 5 * HOUR) == 3600
    elsewhere = {"project": ProjectFactory(firm=firm), "date": date(2026, 3, 23)}
    entry = services.save_timer(actor=staff, timer_id=timer.pk, seconds=3600, **elsewhere)
    assert (entry.description, entry.date, entry.started_at) == ("Stock count", date(2026, 3, 23), None)


@pytest.mark.parametrize(("hours", "question"), [(15, "past midnight"), (72, "longer than an entry")])
def test_a_forgotten_timer_asks_and_keeps_the_rate_of_its_start(firm, staff, project, hours, question):
    configure(firm, rate_lock_policy="at_creation")
    RateFactory(firm=firm, bill_rate=100)
    timer, later = start(staff, project), NINE + hours * HOUR
    Rate.objects.update(bill_rate=120)

    with pytest.raises(services.Unanswered):
        start(staff, project, later)
    assert question in stop(timer, later).question
    save = partial(services.save_timer, actor=staff, timer_id=timer.pk, date=NINE.date(), project=project)
    with pytest.raises(Invalid):
        save(seconds=86401)
    save(seconds=7200)

    entry = Entry.objects.get()
    assert (entry.date, entry.seconds, entry.locked_rate, entry.ended_at) == (
        NINE.date(),
        7200,
        100,
        NINE + 2 * HOUR,
    )


def test_discarding_logs_nothing_and_is_audited(staff, project):
    services.discard_timer(actor=staff, timer_id=start(staff, project).pk, now=NINE + HOUR)

    assert (Timer.objects.count(), Entry.objects.count()) == (0, 0)
    assert AuditEvent.objects.get().summary == "Discarded a timer of 1:00 h on Audit"


@pytest.mark.django_db(transaction=True)
def test_at_the_same_moment_two_starts_make_one_timer_and_two_stops_one_entry(firm, staff, project):
    first, second = race(firm, [partial(start, staff, project)] * 2)
    assert first == second == Timer.objects.get()

    def stop_unless_gone():
        try:
            return stop(first)
        except Timer.DoesNotExist:
            return None

    assert set(race(firm, [stop_unless_gone] * 4)) == {Entry.objects.get(), None}
