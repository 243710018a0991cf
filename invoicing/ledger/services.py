"""What issuing, crediting and voiding call. Each caller holds the invoice's lock."""

from django.db.models import QuerySet

from invoicing.closed_months.queries import first_open_day
from invoicing.invoices.models import Invoice, ItemLink, Link
from invoicing.ledger import allocating
from invoicing.ledger.documents import Document


def _as_document(invoice: Invoice) -> Document:
    return Document._make(getattr(invoice, name) for name in Document._fields)


def allocate(document: Invoice) -> None:
    """For an invoice or a credit note that has just been issued."""
    if document.is_credit_note:
        allocating.allocate_credit(_as_document(document), document.firm.currency)
    else:
        allocating.allocate_invoices([_as_document(document)], document.firm.currency)


def allocate_void(invoice: Invoice) -> None:
    assert invoice.counts_until
    allocating.allocate_void(_as_document(invoice), invoice.counts_until)


def allocate_release(invoice: Invoice, links: QuerySet[Link], items: QuerySet[ItemLink]) -> None:
    """Call just before credited links are released.

    Their work returns on the day of its credit note, or on the first open day if that is closed.
    """
    firm, first_open = invoice.firm, first_open_day(invoice.firm, lock=True)
    link_ids, item_ids = (
        list(each.filter(released=False).values_list("id", flat=True)) for each in (links, items)
    )
    # The two kinds of link have ids of their own, but never share a line.
    item_lines = list(items.values_list("line", flat=True))
    condition = """CASE WHEN link.line_id = ANY(%(item_lines)s::bigint[])
                        THEN link.id = ANY(%(items)s::bigint[])
                        ELSE link.id = ANY(%(links)s::bigint[]) END"""
    for note in map(_as_document, invoice.credit_notes.order_by("id")):
        if note.issued_on < first_open:
            for each in (links, items):
                each.filter(credited_by=note.id, released=False).update(returns_on=first_open)
        allocating.allocate_release(
            note,
            max(note.issued_on, first_open),
            firm.currency,
            condition,
            links=link_ids,
            items=item_ids,
            item_lines=item_lines,
        )
