from collections.abc import Mapping

from django.db import transaction

from invoicing.exports.documents import Export
from invoicing.exports.models import ExportSetup
from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Member
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of


@transaction.atomic
def record_export(*, actor: Member, export: Export, answers: Mapping[str, str]) -> None:
    """Audit an export, and keep its answers for the next one."""
    actor.require(Permission.INVOICE)
    if not export.ids:
        raise Refusal("There is nothing to export in this period. Choose another.")
    setup, _ = ExportSetup.objects.select_for_update().get_or_create(firm=actor.firm, layout=export.layout)
    setup.answers |= answers
    setup.save(update_fields=["answers"])
    period = f"{formats.day(export.first)} to {formats.day(export.last)}"
    what = count_of(len(export.ids), "document")
    record(actor, Area.INVOICE, f"Exported {what} of {period} ({setup.get_layout_display()})", setup)
