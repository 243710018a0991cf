"""Allocates documents that were issued before there were allocations. An upgrade ends with it."""

from django.db import connection

from invoicing.ledger import allocating
from invoicing.ledger.documents import Document
from invup.models import Firm
from invup.tenancy.context import inside_firm

_AT_ONCE = 100
_UNALLOCATED = f"""
    SELECT {", ".join(Document._fields)}, counts_until FROM invoicing_invoice AS document
    WHERE firm_id = %(firm)s AND status <> 'draft'
    AND NOT EXISTS (SELECT FROM invoicing_allocation WHERE firm_id = %(firm)s AND document_id = document.id)
    ORDER BY id
"""


def allocate_all_history() -> None:
    """Each firm commits by itself, and one that is done costs a single query."""
    for firm_id, home in Firm.objects.order_by("id").values_list("id", "currency"):
        with inside_firm(firm_id):
            allocate_history(firm_id, home)


def allocate_history(firm_id: int, home: str) -> None:
    """Invoices go in batches, so that memory does not grow with the firm's work."""
    with connection.cursor() as cursor:
        cursor.execute(_UNALLOCATED, {"firm": firm_id})
        void_from = {Document._make(columns): day for *columns, day in cursor.fetchall()}
    invoices = [each for each in void_from if not each.corrects_id]
    for start in range(0, len(invoices), _AT_ONCE):
        allocating.allocate_invoices(invoices[start : start + _AT_ONCE], home)
    for document, day in void_from.items():
        if document.corrects_id:
            allocating.allocate_credit(document, home)
            allocating.allocate_release(document, document.issued_on, home, "link.released")
        if day:
            allocating.allocate_void(document, day)
