"""Makes time and items billable again that were credited without being released."""

from collections.abc import Collection

from django.db import transaction

from invoicing.invoices.drafts import release
from invoicing.invoices.queries import invoices_for, lock_invoice, releasable_items, releasable_links
from invoicing.ledger.services import allocate_release
from invoicing.sources.registry import count_items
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
    """Of an invoice or of one credit note. With `expected_entries`, only if that many links are released."""
    document = find(invoices_for(actor), pk=invoice_id)
    invoice = lock_invoice(actor, document.corrects_id or document.pk)
    document = document if document.is_credit_note else invoice
    links, items = releasable_links(document), releasable_items(document)
    if entry_ids is not None:
        links, items = links.filter(entry__any=entry_ids), items.none()
    entry_count, sources = links.count(), list(items.values_list("source", flat=True))
    count = entry_count + len(sources)
    if entry_ids is not None and count < len(set(entry_ids)):
        raise Refusal("Some of these entries were not credited here, or have been released already.")
    if not count:
        raise Refusal(f"{document} has no credited time left to release.")
    if expected_entries not in (None, count):
        raise Refusal("The credited time has changed, so nothing was released. Check it first.")
    last_note = invoice.credit_notes.latest("id")
    links.filter(credited_by=None).update(credited_by=last_note)
    items.filter(credited_by=None).update(credited_by=last_note)
    entries = count_of(entry_count, "credited entry", "credited entries") if entry_count else ""
    what = ", ".join(filter(None, [entries, count_items(sources)]))
    record(actor, Area.INVOICE, f"Asked to release {what} of {document}", document)
    allocate_release(invoice, links, items)
    release(actor, invoice, links, items, unlock=unlock)
