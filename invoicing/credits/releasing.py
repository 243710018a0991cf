"""Makes time billable again that was credited without being released."""

from collections.abc import Collection

from django.db import transaction

from invoicing.invoices.drafts import release
from invoicing.invoices.queries import invoices_for, lock_invoice, releasable_links
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Refusal
from invup.text.strings import count_of


@transaction.atomic
def release_credited_time(
    *,
    actor: Member,
    invoice_id: int,
    entry_ids: Collection[int] | None = None,
    unlock: bool = False,
    expected_entries: int | None = None,
) -> None:
    """Of an invoice or of one credit note. With `expected_entries`, only if there are that many."""
    document = find(invoices_for(actor), pk=invoice_id)
    invoice = lock_invoice(actor, document.corrects_id or document.pk)
    links = releasable_links(document if document.is_credit_note else invoice)
    if entry_ids is not None:
        links = links.filter(entry__any=entry_ids)
    count = links.count()
    if entry_ids is not None and count < len(set(entry_ids)):
        raise Refusal("Some of these entries were not credited here, or have been released already.")
    if not count:
        raise Refusal(f"{document} has no credited time left to release.")
    if expected_entries not in (None, count):
        raise Refusal("The credited time has changed, so nothing was released. Check it first.")
    links.filter(credited_by=None).update(credited_by=invoice.credit_notes.latest("id"))
    entries = count_of(count, "credited entry", "credited entries")
    record(actor, Area.INVOICE, f"Asked to release {entries} of {document}", document)
    release(actor, invoice, links, unlock=unlock)
