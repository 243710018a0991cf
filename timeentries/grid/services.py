from collections.abc import Iterable
from datetime import date, timedelta

from django.db import transaction
from django.db.models import Max

from invup.db import advisory_locks
from invup.models import Member
from invup.refusals import Refusal
from invup.text.durations import format_duration
from invup.text.strings import shorten
from timeentries import queries, services
from timeentries.grid.models import KeptRow
from timeentries.grid.week import Place, Sheet
from timeentries.models import Entry
from timeentries.rules import guards
from timeentries.rules.closed_periods import MEMBERS_TIME

MAX_ROWS = 100


class ChangedElsewhere(Refusal):
    """The cell no longer holds what the member saw when they typed."""


class WouldDiscard(Refusal):
    """Emptying the cell would delete more than the grid shows."""


@transaction.atomic
def set_cell(
    *,
    actor: Member,
    member: Member,
    place: Place,
    day: date,
    seconds: int,
    seen: int,
    discard: bool = False,
    confirm_overage: bool = False,
) -> None:
    """`seen` is the time that the cell showed. Zero seconds empties it."""
    sheet = _take(actor, member, day)
    entries = list(sheet.entries_at(place).filter(date=day).select_for_update())
    held = sum(entry.seconds for entry in entries)
    # So that a request may be repeated when its answer was lost.
    if seconds == held and (seconds or not entries):
        return
    if len(entries) > 1:
        raise Refusal(f"This day now has {len(entries)} entries. Open them to change one.")
    if seen != held:
        what = f"changed to {format_duration(held)}" if entries else "emptied"
        raise ChangedElsewhere(f"This was {what} elsewhere.")
    if not entries:
        services.log_time(
            actor=actor,
            member=member,
            date=day,
            seconds=seconds,
            confirm_overage=confirm_overage,
            **place._asdict(),
        )
    elif seconds:
        services.edit_entry(
            actor=actor, entry_id=entries[0].pk, seconds=seconds, confirm_overage=confirm_overage
        )
    else:
        guards.check_changeable(actor, entries[0])
        if not discard and (hidden := _hidden_part(entries[0])):
            raise WouldDiscard(f"Emptying this also deletes {hidden}.")
        services.delete_entry(actor=actor, entry_id=entries[0].pk)
        _keep(sheet, [place])


@transaction.atomic
def add_row(*, actor: Member, member: Member, place: Place, day: date) -> None:
    sheet = _take(actor, member, day)
    guards.check_placement(sheet.draft(place, day))
    if sheet.kept_rows().count() >= MAX_ROWS:
        raise Refusal(f"A week holds {MAX_ROWS} added rows. Remove an empty one first.")
    _keep(sheet, [place])


@transaction.atomic
def remove_row(*, actor: Member, member: Member, place: Place, day: date) -> None:
    sheet = _take(actor, member, day)
    if sheet.entries_at(place).exists():
        raise Refusal(f"This row of {place.project} holds time. Empty its cells first.")
    sheet.kept_rows().filter(**place._asdict()).delete()


@transaction.atomic
def copy_rows(*, actor: Member, member: Member, day: date) -> tuple[int, date]:
    """From last week or, after a holiday, the latest week with time. Returns how many, and that week."""
    sheet = _take(actor, member, day)
    source = Sheet(actor, member, sheet.first - timedelta(7))
    if not (places := source.places()):
        earlier = queries.entries_for(actor).filter(member=member, date__lt=sheet.first)
        if latest := earlier.aggregate(latest=Max("date"))["latest"]:
            source = Sheet.around(latest, actor=actor, member=member)
            places = source.places()
    present, roster = sheet.places(), sheet.roster(places)
    new = [place for place in places if place not in present and not sheet.why_not_offered(place, roster)]
    new = new[: max(MAX_ROWS - sheet.kept_rows().count(), 0)]
    _keep(sheet, new)
    return len(new), source.first


def _take(actor: Member, member: Member, day: date) -> Sheet:
    sheet = Sheet.around(day, actor=actor, member=member)
    # Alone, as an empty cell has no row to lock and two tabs must not each fill it.
    advisory_locks.acquire(MEMBERS_TIME, [member.pk])
    return sheet


def _keep(sheet: Sheet, places: Iterable[Place]) -> None:
    rows = (
        KeptRow(firm=sheet.actor.firm, member=sheet.member, day=sheet.first, **place._asdict())
        for place in places
    )
    KeptRow.objects.bulk_create(rows, ignore_conflicts=True)


def _hidden_part(entry: Entry) -> str:
    if entry.description:
        return f"its description, “{shorten(entry.description, 80)}”"
    if entry.billed_seconds is not None:
        return f"its billed time of {format_duration(entry.billed_seconds)} h"
    if entry.task:
        return f"the entry's link to the task {entry.task}"
    return "its topics" if entry.entry_topics.exists() else ""
