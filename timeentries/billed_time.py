"""What becomes of a write-down or a write-up when its entry changes."""

from collections import defaultdict
from collections.abc import Iterable

from invup.audit.models import AuditEvent, Code, subject_type_of
from invup.firms.queries import members_of
from invup.models import Member
from invup.notifications.services import notify
from invup.roles import Permission
from invup.text.durations import format_duration
from timeentries.audit import describe
from timeentries.models import Entry

MOST_NAMED = 5


def billed_at_length(old: Entry, seconds: int) -> int | None:
    """A write-down that is capped stays set, or shortening an entry and lengthening it would remove it."""
    if old.billed_seconds is None or old.billed_seconds > old.seconds:
        return old.billed_seconds
    return min(old.billed_seconds, seconds)


def tell_of_new_lengths(actor: Member, changed: Iterable[tuple[Entry, Entry]]) -> None:
    """Takes each entry as it was and as it is."""
    news = {
        entry: f"{describe(entry)} was {format_duration(old.seconds)} h. "
        f"It is billed as {format_duration(entry.billed_time)} h."
        for old, entry in changed
        if old.billed_seconds is not None and old.seconds != entry.seconds
    }
    _tell_authors(actor, "changed", news)


def tell_of_deletions(actor: Member, entries: Iterable[Entry]) -> None:
    news = {
        entry: f"{describe(entry)} was to be billed as {format_duration(entry.billed_time)} h."
        for entry in entries
        if entry.billed_seconds is not None
    }
    _tell_authors(actor, "deleted", news)


def _tell_authors(actor: Member, verb: str, news: dict[Entry, str]) -> None:
    """Where the author is unknown, as for imported time, or no longer invoices, all who do are told."""
    if not news:
        return
    events = AuditEvent.objects.filter(
        firm=actor.firm,
        subject_type=subject_type_of(next(iter(news))),
        subject_id__in=[entry.pk for entry in news],
        code=Code.BILLED_TIME_SET,
    )
    authors = dict(events.order_by("id").values_list("subject_id", "actor"))
    present = members_of(actor).filter(is_active=True, user__isnull=False)
    billers = [member for member in present if member.can(Permission.INVOICE)]
    concerning = defaultdict(list)
    for entry in news:
        for member in [each for each in billers if each.pk == authors.get(entry.pk)] or billers:
            concerning[member].append(entry)
    concerning.pop(actor, None)
    for member, entries in concerning.items():
        sentences, days = [news[entry] for entry in entries], [entry.date for entry in entries]
        if (more := len(sentences) - MOST_NAMED) > 0:
            sentences[MOST_NAMED:] = [f"And {more:,} more."]
        notify(
            actor.firm,
            [member],
            title=f"{actor} {verb} time that was written down or up",
            detail=" ".join(sentences),
            path=actor.firm.url("time:list", date_from=min(days), date_to=max(days)),
        )
