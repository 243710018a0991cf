"""Lengths of time that are allowed, but are probably slips. Pages ask about them, and the API warns."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from datetime import date
from typing import TypeVar

from django.db import transaction
from django.db.models import Q, Sum

from invup.models import Firm
from invup.refusals import Unconfirmed
from invup.text import formats
from invup.text.durations import format_duration
from timeentries.models import MAX_SECONDS, Entry

LONGEST_LIKELY_HOURS = 12
LARGEST_LIKELY_WRITE_UP = 2 * 3600
MOST_DAYS_NAMED = 3

Saved = TypeVar("Saved")


def once_confirmed(write: Callable[..., Saved], doubts: Sequence[str], *, confirmed: bool) -> Saved:
    """Calls `write(confirm_overage=...)`, and undoes it if anything is left to ask.

    Trying it first puts a refusal before any question, and a retainer's question beside the others,
    so that one yes never answers something that was not shown.
    """
    if confirmed or not doubts:
        return write(confirm_overage=confirmed)
    with transaction.atomic():
        try:
            write(confirm_overage=False)
        except Unconfirmed as overage:
            doubts = [*doubts, overage.message]
        raise Unconfirmed(" ".join(doubts))


def likely_minutes(typed: str) -> int | None:
    """A bare whole number that is too many hours for a working day."""
    number = re.fullmatch(r"[0-9]{1,3}", typed.strip())
    return int(number[0]) if number and int(number[0]) > LONGEST_LIKELY_HOURS else None


def about_typing(typed: str) -> list[str]:
    number = likely_minutes(typed)
    return [f"{number} means {number} hours. For minutes, write {number}m."] if number else []


def about_billed_time(worked: int, billed: int | None) -> list[str]:
    if billed is None or billed - worked <= min(worked, LARGEST_LIKELY_WRITE_UP):
        return []
    return [f"This bills {format_duration(billed)} h for {format_duration(worked)} h of work."]


def about_days(firm: Firm, entries: Collection[Entry]) -> list[str]:
    """The days that saving these entries, new or changed, would lengthen to over 24 hours."""
    added = Counter[tuple[int, date]]()
    for entry in entries:
        added[entry.member_id, entry.date] += entry.seconds
    replaced = Q(pk__any=[entry.pk for entry in entries if entry.pk])
    members = {entry.member_id: entry.member for entry in entries}
    sums = (
        Entry.objects.filter(firm=firm, member__any=members, date__in={entry.date for entry in entries})
        .values_list("member", "date")
        .annotate(before=Sum("seconds"), kept=Sum("seconds", filter=~replaced, default=0))
    )
    stored = {(member_id, day): (before, kept) for member_id, day, before, kept in sums}
    doubts = []
    for (member_id, day), seconds in sorted(added.items()):
        before, kept = stored.get((member_id, day), (0, 0))
        if (after := kept + seconds) > max(before, MAX_SECONDS):
            doubts.append(
                f"{members[member_id]} would have {format_duration(after)} h on {formats.day(day)}."
            )
    if len(doubts) > MOST_DAYS_NAMED:
        return [*doubts[:MOST_DAYS_NAMED], f"In all, {len(doubts)} days would pass 24 hours."]
    return doubts


def about_saved(entry: Entry) -> list[str]:
    """For a caller that cannot be asked first."""
    day = Entry.objects.filter(firm=entry.firm_id, member=entry.member_id, date=entry.date)
    total = day.aggregate(total=Sum("seconds"))["total"]
    doubts = about_billed_time(entry.seconds, entry.billed_seconds)
    if total > MAX_SECONDS:
        doubts.append(f"{entry.member} has {format_duration(total)} h on {formats.day(entry.date)}.")
    return doubts
