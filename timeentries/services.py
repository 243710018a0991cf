from collections.abc import Collection, Iterator
from contextlib import contextmanager
from copy import copy
from datetime import date, timedelta
from operator import attrgetter
from typing import TypedDict, Unpack

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import Changes, assign, record, record_all
from invup.db import advisory_locks
from invup.db.finding import not_found
from invup.firms.home_currency import fix_home_currency
from invup.models import Firm, Member
from rates.directory.assignments import load_roster
from rates.directory.tasks.services import check_new_topics
from rates.models import Project, Service, Task, Topic
from timeentries import billed_time, queries
from timeentries.audit import describe as describe
from timeentries.audit import event_of_change, event_of_deletion
from timeentries.models import Entry, EntryTopic
from timeentries.pricing import book_for
from timeentries.retainers.guard import within_retainers
from timeentries.rules import guards
from timeentries.rules.closed_periods import MEMBERS_TIME, Closures, lock_date_over
from timeentries.rules.rate_locks import take_rates
from timeentries.topics import names_of, own_topics, replace_topics

_as_approved = attrgetter("seconds", "date", "member_id", "project_id")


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
    confirm_overage: bool = False,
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
    return add_entry(actor=actor, entry=entry, topics=topics, confirm_overage=confirm_overage)


@transaction.atomic
def add_entry(
    *, actor: Member, entry: Entry, topics: Collection[Topic] = (), confirm_overage: bool = False
) -> Entry:
    """Every way of logging time ends here. An entry that has a currency has taken its rates already."""
    firm = actor.firm
    guards.check_changeable(actor, entry)
    guards.check_duration(entry.seconds)
    guards.check_description(entry.description)
    guards.check_placement(entry)
    guards.check_task(entry)
    check_new_topics(actor, topics)
    fix_home_currency(firm)
    if not entry.currency:
        take_rates(entry, firm, book_for(firm, [entry]))
    entry.approved = not firm.approvals_required
    with within_retainers(firm, [entry], confirmed=confirm_overage):
        entry.save()
        EntryTopic.objects.bulk_create(EntryTopic(firm=firm, entry=entry, topic=each) for each in set(topics))
    if lock := lock_date_over(actor, entry):
        record(actor, Area.TIME, f"Logged {describe(entry)}, though {lock}", entry)
    elif entry.member != actor:
        record(actor, Area.TIME, f"Logged {describe(entry)}", entry)
    return entry


def edit_entry(
    *,
    actor: Member,
    entry_id: int,
    topics: Collection[Topic] | None = None,
    confirm_overage: bool = False,
    **values: Unpack[EntryChanges],
) -> Entry:
    with _own_refusal():
        [entry] = edit_entries(
            actor=actor, entry_ids=[entry_id], topics=topics, confirm_overage=confirm_overage, **values
        )
    return entry


def delete_entry(*, actor: Member, entry_id: int) -> None:
    with _own_refusal():
        delete_entries(actor=actor, entry_ids=[entry_id])


@transaction.atomic
def edit_entries(
    *,
    actor: Member,
    entry_ids: Collection[int],
    topics: Collection[Topic] | None = None,
    add_topics: Collection[Topic] = (),
    remove_topics: Collection[Topic] = (),
    confirm_overage: bool = False,
    **values: Unpack[EntryChanges],
) -> list[Entry]:
    """All or nothing. Moving an entry to another member, project, service or date prices it as a new one."""
    firm = actor.firm
    entries = _lock(actor, entry_ids, values.get("member"))
    before = {entry.pk: copy(entry) for entry in entries}
    changes = {entry.pk: _assign(entry, values) for entry in entries}
    had = own_topics(firm, entries)
    wanted = {
        pk: {*(own if topics is None else topics), *add_topics} - set(remove_topics)
        for pk, own in had.items()
    }
    relabelled = {pk: own for pk, own in wanted.items() if own != had[pk]}
    for pk, own in relabelled.items():
        changes[pk]["topics"] = (names_of(had[pk]), names_of(own))
    moved = [entry for entry in entries if entry.work != before[entry.pk].work]
    closures = Closures.around(actor, [*before.values(), *entries], writing=True)
    roster = load_roster(firm, {entry.project_id for entry in moved}) if moved else None

    def check(entry: Entry) -> None:
        old = before[entry.pk]
        guards.check_changeable(actor, old, closures)
        guards.check_changeable(actor, entry, closures)
        if entry.seconds != old.seconds:
            guards.check_duration(entry.seconds)
        guards.check_description(entry.description)
        guards.check_task(entry)
        check_new_topics(actor, wanted[entry.pk] - had[entry.pk])
        if entry.work != old.work:
            guards.check_placement(entry, roster)

    guards.check_each(entries, check)
    if moved:
        book = book_for(firm, moved)
        for entry in moved:
            take_rates(entry, firm, book)
    for entry in entries:
        _follow_change(firm, before[entry.pk], entry)
    with within_retainers(firm, [*before.values(), *entries], confirmed=confirm_overage):
        _save_changed(firm, before, entries)
        replace_topics(firm, relabelled)
    record_all(event_of_change(actor, before[entry.pk], entry, changes[entry.pk]) for entry in entries)
    billed_time.tell_of_new_lengths(actor, ((before[entry.pk], entry) for entry in entries))
    return entries


@transaction.atomic
def delete_entries(*, actor: Member, entry_ids: Collection[int]) -> None:
    """All or nothing."""
    entries = _lock(actor, entry_ids)
    closures = Closures.around(actor, entries, writing=True)
    guards.check_each(entries, lambda entry: guards.check_changeable(actor, entry, closures))
    record_all(event_of_deletion(actor, entry) for entry in entries)
    billed_time.tell_of_deletions(actor, entries)
    Entry.objects.filter(firm=actor.firm, pk__any=entry_ids).delete()


@contextmanager
def _own_refusal() -> Iterator[None]:
    """One entry's refusal is raised as it is, with its field."""
    try:
        yield
    except guards.EntriesRefuse as refusal:
        [reason] = refusal.reasons.values()
        raise reason from None


def _lock(actor: Member, entry_ids: Collection[int], receiver: Member | None = None) -> list[Entry]:
    guards.check_how_many(entry_ids)
    entries = queries.entries_for(actor).filter(pk__in=entry_ids).order_by("id")
    if actor.firm.approvals_required:
        # Turns come before rows, as when a week is approved, or the two could deadlock.
        member_ids = {*entries.values_list("member", flat=True), *([receiver.pk] if receiver else [])}
        advisory_locks.acquire(MEMBERS_TIME, member_ids, shared=True)
    # Joined to its names, a row that was moved while this waited for it would be left out.
    if len(entries.select_for_update().values_list("id")) != len(set(entry_ids)):
        raise not_found(Entry)
    return list(queries.with_names(entries))


def _assign(entry: Entry, values: EntryChanges) -> Changes:
    if "project" in values and values["project"].pk != entry.project_id:
        # A task belongs to its project, so it cannot come along.
        return assign(entry, {"task": None, **values})
    return assign(entry, values)


def _follow_change(firm: Firm, old: Entry, entry: Entry) -> None:
    """Drops what was true only of the entry as it was."""
    if entry.seconds != old.seconds:
        entry.billed_seconds = billed_time.billed_at_length(old, entry.seconds)
    if entry.date != old.date:
        entry.started_at = entry.ended_at = None
    elif entry.seconds != old.seconds and entry.started_at:
        entry.ended_at = entry.started_at + timedelta(seconds=entry.seconds)
    if firm.approvals_required and _as_approved(entry) != _as_approved(old):
        entry.approved = False


def _save_changed(firm: Firm, before: dict[int, Entry], entries: list[Entry]) -> None:
    columns = [
        field.attname
        for field in Entry._meta.concrete_fields
        if any(getattr(entry, field.attname) != getattr(before[entry.pk], field.attname) for entry in entries)
    ]
    if columns:
        Entry.objects.filter(firm=firm).bulk_update(entries, columns)
