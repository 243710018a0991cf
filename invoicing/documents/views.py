from django.http import HttpResponse
from django.utils.http import content_disposition_header

from invoicing.documents import queries
from invoicing.documents.models import Format
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import invoices_for
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view


@firm_view(Permission.INVOICE)
def show_pdf(request: FirmRequest, invoice_id: int) -> HttpResponse:
    return pdf_response(find(invoices_for(request.member), pk=invoice_id))


@firm_view(Permission.INVOICE)
def download_xml(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = find(invoices_for(request.member), pk=invoice_id)
    return xml_response(invoice, request.GET.get("syntax", Format.UBL))


def pdf_response(invoice: Invoice) -> HttpResponse:
    return _file(queries.pdf_of(invoice), "application/pdf", queries.file_name_of(invoice, "pdf"))


def xml_response(invoice: Invoice, syntax: str) -> HttpResponse:
    xml = queries.xml_of(invoice, syntax)
    return _file(xml, "application/xml", queries.file_name_of(invoice, f"{syntax}.xml"), download=True)


def _file(content: bytes, content_type: str, name: str, *, download: bool = False) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(download, name)}
    return HttpResponse(content, content_type=content_type, headers=headers)
