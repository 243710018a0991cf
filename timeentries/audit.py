"""What the audit log is told about writes to entries."""

from invup.audit.models import Area, AuditEvent
from invup.audit.services import Changes, event_of
from invup.models import Member
from invup.text import formats
from invup.text.durations import format_duration
from rates.chain import Source
from timeentries.models import Entry
from timeentries.rules.closed_periods import lock_date_over


def describe(entry: Entry) -> str:
    return (
        f"{format_duration(entry.seconds)} h for {entry.member} on {entry.project}, {formats.day(entry.date)}"
    )


def event_of_change(actor: Member, before: Entry, after: Entry, changes: Changes) -> AuditEvent | None:
    """None when members merely correct their own open time."""
    noted = {
        label: (old, new)
        for label, old, new in [
            ("duration", format_duration(before.seconds), format_duration(after.seconds)),
            ("billed time", _billed_time(before), _billed_time(after)),
            ("locked rate", _locked_rate(before), _locked_rate(after)),
        ]
        if old != new
    }
    though = _though(actor, before, after)
    if _locked_rate(before) != _locked_rate(after):
        area, summary = Area.LOCK, f"Moved {describe(after)}, which changed its lock"
    elif _billed_time(before) != _billed_time(after):
        area, summary = Area.TIME, f"Changed {describe(after)}, which capped its billed time"
    elif after.billed_seconds is not None and before.seconds != after.seconds:
        area, summary = Area.TIME, f"Changed {describe(after)}, still billed as {_billed_time(after)} h"
    elif changes and (though or {before.member_id, after.member_id} != {actor.pk}):
        area, summary = Area.TIME, f"Changed {describe(after)}"
    else:
        return None
    return event_of(actor, area, summary + though, after, changes | noted)


def event_of_deletion(actor: Member, entry: Entry) -> AuditEvent:
    return event_of(actor, Area.TIME, f"Deleted {describe(entry)}{_though(actor, entry)}", entry)


def _though(actor: Member, *states: Entry) -> str:
    return next((f", though {lock}" for entry in states if (lock := lock_date_over(actor, entry))), "")


def _billed_time(entry: Entry) -> str | None:
    return None if entry.billed_seconds is None else format_duration(entry.billed_seconds)


def _locked_rate(entry: Entry) -> str | None:
    if entry.lock is None:
        return None
    rate = formats.price_in(entry.lock, entry.currency)
    return f"{rate} ({Source(entry.locked_source).label})"
