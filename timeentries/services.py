from collections.abc import Collection
from datetime import date, timedelta
from typing import TypedDict, Unpack

from django.db import transaction

from invup import formats
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.durations import format_duration
from invup.firms.home_currency import fix_home_currency
from invup.models import Member
from rates.chain import Source
from rates.models import Project, Service, Task, Topic
from timeentries import guards, queries
from timeentries.closures import lock_date_over
from timeentries.locks import take_rates
from timeentries.models import Entry, EntryTopic
from timeentries.pricing import book_for


class EntryChanges(TypedDict, total=False):
    member: Member
    project: Project
    service: Service | None
    task: Task | None
    date: date
    seconds: int
    description: str
    billable: bool


@transaction.atomic
def log_time(
    *,
    actor: Member,
    member: Member,
    project: Project,
    date: date,
    seconds: int,
    service: Service | None = None,
    task: Task | None = None,
    description: str = "",
    billable: bool = True,
    topics: Collection[Topic] = (),
) -> Entry:
    firm = actor.firm
    entry = Entry(
        firm=firm,
        member=member,
        project=project,
        service=service,
        task=task,
        date=date,
        seconds=seconds,
        description=description,
        billable=billable,
    )
    return add_entry(actor=actor, entry=entry, topics=topics)


@transaction.atomic
def add_entry(*, actor: Member, entry: Entry, topics: Collection[Topic] = ()) -> Entry:
    """Every way of logging time ends here. An entry that has a currency has taken its rates already."""
    firm = actor.firm
    guards.check_changeable(actor, entry)
    guards.check_duration(entry.seconds)
    guards.check_description(entry.description)
    guards.check_placement(entry)
    guards.check_task(entry)
    fix_home_currency(firm)
    if not entry.currency:
        take_rates(entry, firm, book_for(firm, [entry]))
    entry.approved = not firm.approvals_required
    entry.save()
    EntryTopic.objects.bulk_create(EntryTopic(firm=firm, entry=entry, topic=topic) for topic in set(topics))
    if lock := lock_date_over(actor, entry):
        record(actor, Area.TIME, f"Logged {describe(entry)}, though {lock}", entry)
    elif entry.member != actor:
        record(actor, Area.TIME, f"Logged {describe(entry)}", entry)
    return entry


@transaction.atomic
def edit_entry(*, actor: Member, entry_id: int, **values: Unpack[EntryChanges]) -> Entry:
    """Moving an entry to another member, project, service or date prices it as a new one."""
    entry = queries.entries_for(actor).select_for_update().get(pk=entry_id)
    guards.check_changeable(actor, entry)
    work, seconds, lock = entry.work, entry.seconds, _describe_lock(entry)
    if "project" in values and values["project"].pk != entry.project_id:
        # A task belongs to its project, so it cannot come along.
        values.setdefault("task", None)
    changes = assign(entry, values)
    guards.check_changeable(actor, entry)
    if entry.seconds != seconds:
        guards.check_duration(entry.seconds)
        changes["duration"] = (format_duration(seconds), format_duration(entry.seconds))
    guards.check_description(entry.description)
    guards.check_task(entry)
    if entry.work != work:
        guards.check_placement(entry)
        take_rates(entry, actor.firm, book_for(actor.firm, [entry]))
    if entry.date != work.date:
        entry.started_at = entry.ended_at = None
    elif entry.seconds != seconds and entry.started_at:
        entry.ended_at = entry.started_at + timedelta(seconds=entry.seconds)
    entry.save()
    if (new_lock := _describe_lock(entry)) != lock:
        changes["locked rate"] = (lock, new_lock)
        record(actor, Area.LOCK, f"Moved {describe(entry)}, which changed its lock", entry, changes)
    elif changes and {work.member_id, entry.member_id} != {actor.pk}:
        record(actor, Area.TIME, f"Changed {describe(entry)}", entry, changes)
    return entry


@transaction.atomic
def delete_entry(*, actor: Member, entry_id: int) -> None:
    entry = queries.entries_for(actor).select_for_update().get(pk=entry_id)
    guards.check_changeable(actor, entry)
    record(actor, Area.TIME, f"Deleted {describe(entry)}", entry)
    entry.delete()


def describe(entry: Entry) -> str:
    return (
        f"{format_duration(entry.seconds)} h for {entry.member} on {entry.project}, {formats.day(entry.date)}"
    )


def _describe_lock(entry: Entry) -> str | None:
    if entry.locked_rate is None:
        return None
    rate = formats.price(entry.locked_rate, entry.currency)
    return f"{rate} {entry.currency} ({Source(entry.locked_source).label})"
