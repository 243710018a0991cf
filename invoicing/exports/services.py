from collections.abc import Mapping

from django.db import transaction

from invoicing.exports.choice import Choice
from invoicing.exports.documents import Export
from invoicing.exports.entries import EntryExport
from invoicing.exports.files import File, write
from invoicing.exports.items import Answers
from invoicing.exports.models import ExportFile, ExportMark, ExportSetup
from invoicing.exports.queries import export_files
from invoicing.journal.services import set_account_codes
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of

_SEE_EARLIER = "If a download was lost, get it again from Earlier exports."


@transaction.atomic
def make_export(
    *,
    actor: Member,
    export: Export | EntryExport,
    typed: Mapping[str, str] | None = None,
    answers: Answers | None = None,
) -> tuple[File, ExportFile | None]:
    """Write the file. If it holds anything for the first time, keep it, and mark that as exported.

    `typed` is remembered for the next time. For a journal, it is the codes of accounts.
    """
    typed = typed or {}
    is_of_entries = isinstance(export, EntryExport)
    record_export(actor=actor, export=export, answers={} if is_of_entries else typed)
    if is_of_entries:
        set_account_codes(actor=actor, codes=typed)
    # Read again, now that the layout is locked.
    marks = ExportMark.objects.filter(firm=actor.firm, layout=export.layout)
    taken = set(marks.values_list("key", flat=True)).intersection(export.keys)
    if export.only_new and taken:
        raise Refusal(f"Another export has just taken some of these, so no file was made. {_SEE_EARLIER}")
    file = write(export, answers)
    if not (new := [key for key in export.keys if key not in taken]):
        return file, None
    kept = ExportFile.objects.create(
        firm=actor.firm,
        layout=export.layout,
        date_from=export.first,
        date_to=export.last,
        made_by=actor if actor.pk else None,
        count=len(export.held),
        file_name=file.name,
        content=file.content,
    )
    ExportMark.objects.bulk_create(
        (ExportMark(firm=actor.firm, file=kept, layout=export.layout, key=key) for key in new), 5000
    )
    return file, kept


@transaction.atomic
def record_export(*, actor: Member, export: Choice, answers: Mapping[str, str]) -> None:
    """Audit an export, and keep its answers for the next one. Other exports of its layout then wait."""
    actor.require(Permission.INVOICE)
    if not export.held and export.only_new:
        raise Refusal(f"There is nothing new to export. {_SEE_EARLIER}")
    if not export.held:
        raise Refusal("There is nothing to export in this period. Choose another.")
    setup = _lock_layout(actor, export.layout)
    setup.answers |= answers
    setup.save(update_fields=["answers"])
    period = f"{formats.day(export.first)} to {formats.day(export.last)}"
    what = count_of(len(export.held), *export.nouns)
    record(actor, Area.INVOICE, f"Exported {what} of {period} ({setup.get_layout_display()})", setup)


@transaction.atomic
def forget_export(*, actor: Member, file_id: int) -> None:
    """Delete a kept file. What it was the first to hold counts as not exported again."""
    setup = _lock_layout(actor, find(export_files(actor), pk=file_id).layout)
    file = find(export_files(actor), pk=file_id)
    record(actor, Area.INVOICE, f"Marked {file} as not exported", setup)
    file.delete()


def _lock_layout(actor: Member, layout: str) -> ExportSetup:
    return ExportSetup.objects.select_for_update().get_or_create(firm=actor.firm, layout=layout)[0]
