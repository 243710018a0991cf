"""Takes an import's entries out again."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.db import connection, transaction
from django.db.models import CASCADE, SET_NULL, F, Q, QuerySet

from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.firm_admin.services import lock_firm
from invup.models import Member
from invup.refusals import Refusal
from invup.text.strings import count_of
from timeentries.imports import queries
from timeentries.imports.services import require_importer
from timeentries.models import Entry, Import
from timeentries.rules.closed_periods import Closures


def entries_of(upload: Import) -> QuerySet[Entry]:
    return Entry.objects.filter(firm=upload.firm_id, imported_by=upload)


def check_undoable(actor: Member, upload: Import, *, writing: bool = False) -> None:
    if upload.undone_at or not upload.finished_at:
        state = "already been undone" if upload.undone_at else "not been imported"
        raise Refusal(f"{upload.file_name} has {state}.")
    entries = entries_of(upload)
    if actor.firm.approvals_required:
        days = set(entries.values_list("member", "date").distinct())
        closures = Closures(actor, {pk for pk, _ in days}, {day for _, day in days}, writing=writing)
        for member_id, day in sorted(days):
            if reason := closures.why_closed(member_id, day):
                member = Member.objects.get(firm=actor.firm, pk=member_id)
                raise Refusal(f"This import cannot be undone, as it has time of {member}. {reason}")
    if writing:
        # After the members' turns and in id order, as other writers lock them.
        Entry.objects.filter(pk__in=entries.order_by("id").select_for_update().values("id")).count()
    if invoiced := entries.filter(invoiced=True).count():
        raise Refusal(
            f"This import cannot be undone, as an invoice holds {invoiced:,} of its entries. "
            "Void the invoice or delete the draft first."
        )


@transaction.atomic
def undo_import(*, actor: Member, import_id: int, now: datetime) -> int:
    """Returns how many entries were deleted. The members, clients and projects that it made stay."""
    require_importer(actor)
    actor.firm = firm = lock_firm(actor.firm_id)
    upload = find(queries.imports_for(actor).select_for_update(no_key=True), pk=import_id)
    check_undoable(actor, upload, writing=True)
    locked = Q(date__lte=F("project__locked_until"))
    if firm.locked_until:
        locked |= Q(date__lte=firm.locked_until)
    behind = entries_of(upload).filter(locked).count()
    count = _delete_entries(upload)
    upload.undone_at = now
    upload.save(update_fields=["undone_at"])
    summary = f"Undid the import of {upload.file_name}, deleting {count_of(count, 'entry', 'entries')}"
    record(
        actor,
        Area.TIME,
        summary + (f", though a lock date covers {behind:,} of them" if behind else ""),
        upload,
    )
    return count


def _delete_entries(upload: Import) -> int:
    """Set-wise, as `QuerySet.delete` would load every entry."""
    relations: Iterable[Any] = Entry._meta.get_fields(include_hidden=True)
    for relation in relations:
        if relation.auto_created and (relation.one_to_many or relation.one_to_one):
            key = relation.field.name
            rows = relation.related_model.objects.filter(
                firm=upload.firm_id, **{f"{key}__in": entries_of(upload)}
            )
            if relation.on_delete is SET_NULL:
                rows.update(**{key: None})
            elif relation.on_delete is CASCADE:
                rows.delete()
    with connection.cursor() as cursor:
        cursor.execute(
            "DELETE FROM timeentries_entry WHERE firm_id = %s AND imported_by_id = %s",
            [upload.firm_id, upload.pk],
        )
        return cursor.rowcount
