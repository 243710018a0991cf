from django.db import transaction

from invup.audit.models import Area, Code
from invup.audit.services import record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text.durations import format_duration
from timeentries.models import MAX_SECONDS, Entry
from timeentries.queries import entries_for
from timeentries.services import describe


def check_unbilled(entry: Entry) -> None:
    if entry.invoiced or entry.invoiced_elsewhere:
        raise Refusal("This entry has been invoiced, so its billed time is fixed.")


@transaction.atomic
def set_billed_time(*, actor: Member, entry_id: int, billed_seconds: int | None, reason: str = "") -> Entry:
    """Write an entry down or up; None bills it as worked. Allowed in approved weeks and closed periods."""
    actor.require(Permission.INVOICE)
    entry = find(entries_for(actor).select_for_update(no_key=True), pk=entry_id)
    check_unbilled(entry)
    most = max(MAX_SECONDS, entry.seconds)
    if billed_seconds is not None and not 0 <= billed_seconds <= most:
        raise Invalid(
            f"Bill from 0 to {format_duration(most)} h. For minutes, write 45m.", field="billed_seconds"
        )
    before, stored = entry.billed_time, entry.billed_seconds
    entry.billed_seconds = None if billed_seconds == entry.seconds else billed_seconds
    if entry.billed_seconds != stored:
        entry.save(update_fields=["billed_seconds"])
        if entry.billed_time == before:
            summary = f"Lifted the write-down of {describe(entry)}"
        else:
            summary = f"Wrote {'down' if entry.billed_time < before else 'up'} {describe(entry)}"
        changes = {"billed time": (format_duration(before), format_duration(entry.billed_time))}
        summary = f"{summary}: {reason}" if reason else summary
        record(actor, Area.TIME, summary, entry, changes, code=Code.BILLED_TIME_SET)
    return entry
