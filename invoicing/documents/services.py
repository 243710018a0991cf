from hashlib import sha256

from invoicing.documents.einvoice.writing import as_factur_x, write_xml
from invoicing.documents.einvoice_checks import gaps_in
from invoicing.documents.models import Document, Format
from invoicing.documents.pdf import render_pdf
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice


def store_documents(invoice: Invoice) -> None:
    """Part of issuing, so that no later template, font or library changes what the client got."""
    letterhead = letterhead_of(invoice)
    files = {} if gaps_in(invoice, letterhead) else write_xml(invoice, letterhead)
    inside = as_factur_x(files[Format.CII], letterhead.einvoice_profile) if files else None
    files[Format.PDF] = render_pdf(invoice, inside)
    Document.objects.bulk_create(
        Document(
            firm_id=invoice.firm_id,
            invoice=invoice,
            format=format,
            content=content,
            sha256=sha256(content).hexdigest(),
        )
        for format, content in files.items()
    )
