from django.http import HttpResponse
from django.utils.http import content_disposition_header

from invoicing.documents import queries
from invoicing.documents.models import Format
from invoicing.invoices.queries import invoices_for
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view


@firm_view(Permission.INVOICE)
def show_pdf(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoices_for(request.member).get(pk=invoice_id)
    return _file(queries.pdf_of(invoice), "application/pdf", queries.file_name_of(invoice, "pdf"))


@firm_view(Permission.INVOICE)
def download_xml(request: FirmRequest, invoice_id: int) -> HttpResponse:
    invoice = invoices_for(request.member).get(pk=invoice_id)
    syntax = request.GET.get("syntax", Format.UBL)
    xml = queries.xml_of(invoice, syntax)
    return _file(xml, "application/xml", queries.file_name_of(invoice, f"{syntax}.xml"), download=True)


def _file(content: bytes, content_type: str, name: str, *, download: bool = False) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(download, name)}
    return HttpResponse(content, content_type=content_type, headers=headers)
