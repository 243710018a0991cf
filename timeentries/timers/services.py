from collections.abc import Collection
from copy import copy
from datetime import UTC, date, datetime, timedelta
from functools import partial
from typing import NamedTuple, TypedDict, Unpack

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import record
from invup.db import advisory_locks
from invup.db.finding import find
from invup.firms.home_currency import fix_home_currency
from invup.models import Member
from invup.refusals import Forbidden, Refusal
from invup.roles import Permission
from invup.text.durations import format_duration
from rates.directory.tasks.services import check_new_topics
from rates.models import Project, Service, Task, Topic
from rates.records import check_own
from timeentries.models import MAX_SECONDS, Entry
from timeentries.pricing import book_for
from timeentries.queries import entries_for
from timeentries.rules import doubts, guards
from timeentries.rules.rate_locks import take_rates
from timeentries.services import add_entry
from timeentries.timers.models import RATES, Timer
from timeentries.timers.queries import timers_for

MEMBERS_TIMER = "a member's timer"


class Details(TypedDict, total=False):
    project: Project
    service: Service | None
    task: Task | None
    topics: Collection[Topic]
    description: str
    billable: bool


class Pressed(NamedTuple):
    """How long a timer had run when Stop was pressed, as the member's device measured it."""

    seconds: int
    is_sure: bool


class NothingToRestart(Refusal):
    pass


class Unanswered(Refusal):
    """The member's timer cannot be saved until they answer a question, so no other can start."""

    def __init__(self, timer: Timer) -> None:
        super().__init__("Save or discard your earlier timer first.")
        self.timer_id = timer.pk


@transaction.atomic
def start_timer(
    *, actor: Member, now: datetime, ask_doubts: bool = False, **details: Unpack[Details]
) -> tuple[Timer, Entry | None]:
    """Also returns the entry that an earlier timer became. Starting what already runs changes nothing."""
    _take_turn(actor)
    now = _whole_second(now)
    timer = Timer(firm=actor.firm, member=actor, started_at=now, date=now.astimezone(actor.zone).date())
    _fill(actor, timer, details)
    _check(actor, timer)
    saved = None
    if earlier := timers_for(actor).first():
        if _work_of(earlier) == _work_of(timer) and not earlier.stopped_at:
            return earlier, None
        outcome = stop_timer(actor=actor, timer_id=earlier.pk, now=now, ask_doubts=ask_doubts)
        if isinstance(outcome, Timer):
            raise Unanswered(outcome)
        saved = outcome
    fix_home_currency(actor.firm)
    _take_rates(timer)
    timer.save()
    return timer, saved


@transaction.atomic
def restart_timer(
    *, actor: Member, now: datetime, entry_id: int | None = None, ask_doubts: bool = False
) -> tuple[Timer, Entry | None]:
    """Time the work of an entry, by default the member's latest, as a new entry at today's rates."""
    entries = entries_for(actor)
    if entry_id is not None:
        entry = find(entries, pk=entry_id)
    elif latest := entries.filter(member=actor, date__lte=now.astimezone(actor.zone).date()).first():
        entry = latest
    else:
        raise NothingToRestart("You have logged no time yet. Start a timer instead.")
    return start_timer(
        actor=actor,
        now=now,
        ask_doubts=ask_doubts,
        project=entry.project,
        service=entry.service,
        task=entry.task if entry.task and not entry.task.finished else None,
        topics=list(entry.topics.filter(archived=False)),
        description=entry.description,
        billable=entry.billable,
    )


@transaction.atomic
def edit_timer(*, actor: Member, timer_id: int, **details: Unpack[Details]) -> Timer:
    """Moving it to another project or service takes the rates anew, as for an entry."""
    timer = _locked(actor, timer_id)
    if _revise(actor, timer, timer.date, details):
        _check(actor, timer)
    else:
        guards.check_description(timer.description)
        guards.check_task(timer.as_entry())
    timer.save()
    return timer


@transaction.atomic
def stop_timer(
    *, actor: Member, timer_id: int, now: datetime, ask_doubts: bool = False, pressed: Pressed | None = None
) -> Entry | Timer:
    """The entry; or else the timer, stopped and with a question that `save_timer` answers.

    With `ask_doubts`, as on the pages, it also asks before it takes a day past 24 hours.
    `pressed` is for a Stop that could not be sent at the time. It can only shorten the timer.
    """
    timer = _locked(actor, timer_id)
    if pressed and pressed.seconds < timer.seconds_at(now):
        now = timer.started_at + timedelta(seconds=pressed.seconds)
    timer.stopped_at = timer.stopped_at or max(_whole_second(now), timer.started_at)
    seconds = timer.seconds_at(now)
    if seconds > MAX_SECONDS:
        timer.question = "This timer ran for longer than an entry can last. How long did you work that day?"
    elif timer.stopped_at.astimezone(actor.zone).date() != timer.started_at.astimezone(actor.zone).date():
        timer.question = "This timer ran past midnight. How long did you work?"
    elif pressed and not pressed.is_sure:
        timer.question = (
            "Stop was pressed offline, after this device slept or its clock was set. How long did you work?"
        )
    else:
        length = Entry(member=actor, date=timer.date, seconds=max(seconds, 1))
        long_day = doubts.about_days(actor.firm, [length]) if ask_doubts else []
        try:
            # A copy, as deleting takes away the id of a timer that may yet be kept.
            save = partial(_turn_into_entry, actor, copy(timer), length.seconds)
            return doubts.once_confirmed(save, long_day, confirmed=False)
        except Forbidden:
            raise
        except Refusal as refusal:
            timer.question = refusal.message
    timer.save()
    return timer


@transaction.atomic
def save_timer(
    *,
    actor: Member,
    timer_id: int,
    seconds: int,
    date: date | None = None,
    confirm_overage: bool = False,
    **details: Unpack[Details],
) -> Entry:
    """Log the timer with the duration, and any other changes, that its member confirms."""
    timer = _locked(actor, timer_id)
    guards.check_duration(seconds)
    moved = date not in (None, timer.date)
    _revise(actor, timer, date or timer.date, details)
    return _turn_into_entry(
        actor, timer, seconds, with_clock_times=not moved, confirm_overage=confirm_overage
    )


@transaction.atomic
def discard_timer(*, actor: Member, timer_id: int, now: datetime) -> None:
    timer = _locked(actor, timer_id)
    length = format_duration(timer.seconds_at(now))
    record(actor, Area.TIME, f"Discarded a timer of {length} h on {timer.project}", timer)
    timer.delete()


def _take_turn(actor: Member) -> None:
    actor.require(Permission.LOG_TIME)
    advisory_locks.acquire(MEMBERS_TIMER, [actor.pk])


def _locked(actor: Member, timer_id: int) -> Timer:
    """By id, so that a device that is behind cannot act on a newer timer."""
    _take_turn(actor)
    timer = find(timers_for(actor).select_related("project", "service", "task"), pk=timer_id)
    timer.member = actor
    return timer


def _whole_second(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(microsecond=0)


def _work_of(timer: Timer) -> tuple[object, ...]:
    names = ("date", "project_id", "service_id", "task_id", "topic_ids", "description", "billable")
    return tuple(getattr(timer, name) for name in names)


def _fill(actor: Member, timer: Timer, details: Details) -> None:
    for name, value in details.items():
        if name != "topics":
            setattr(timer, name, value)
    for name in ("project", "service", "task"):
        check_own(actor, [getattr(timer, name)], name)
    if "topics" in details:
        check_new_topics(actor, [topic for topic in details["topics"] if topic.pk not in timer.topic_ids])
        timer.topic_ids = sorted({topic.pk for topic in details["topics"]})


def _revise(actor: Member, timer: Timer, day: date, details: Details) -> bool:
    """Returns whether the timer moved, and so took its rates anew."""
    before = timer.as_entry().work
    if "project" in details and details["project"].pk != timer.project_id:
        timer.task = None
    _fill(actor, timer, details)
    timer.date = day
    if moved := timer.as_entry().work != before:
        _take_rates(timer)
    return moved


def _check(actor: Member, timer: Timer) -> None:
    entry = timer.as_entry()
    guards.check_changeable(actor, entry)
    guards.check_description(entry.description)
    guards.check_placement(entry)
    guards.check_task(entry)


def _take_rates(timer: Timer) -> None:
    entry = timer.as_entry()
    take_rates(entry, entry.firm, book_for(entry.firm, [entry]))
    for name in RATES:
        setattr(timer, name, getattr(entry, name))


def _turn_into_entry(
    actor: Member, timer: Timer, seconds: int, *, with_clock_times: bool = True, confirm_overage: bool = False
) -> Entry:
    entry = timer.as_entry()
    entry.seconds = seconds
    if with_clock_times:
        entry.ended_at = timer.started_at + timedelta(seconds=seconds)
    else:
        entry.started_at = None
    topics = list(Topic.objects.filter(firm=actor.firm, pk__in=timer.topic_ids))
    add_entry(actor=actor, entry=entry, topics=topics, confirm_overage=confirm_overage)
    timer.delete()
    return entry
