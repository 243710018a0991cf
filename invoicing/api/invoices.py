from typing import Literal

from django.http import HttpResponse
from ninja import Query
from pydantic import BaseModel, Field

from invoicing.api.billing import TimeToBill
from invoicing.api.schemas import Release, ShownInvoice, show_invoice, show_invoices
from invoicing.billing import services as wizard
from invoicing.documents.views import pdf_response, xml_response
from invoicing.invoices import drafts
from invoicing.invoices.models import Kind
from invoicing.invoices.queries import invoices_for, invoices_on
from invoicing.invoices.states import State
from invoicing.issuing import services
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Id, Ids, Name, Number, Text, Whole
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Invoices")


class InvoiceQuery(Paging):
    lookups = {"status": "state", "date_from": "issued_on__gte", "date_to": "issued_on__lte"}

    kind: Kind = Kind.INVOICE
    client_id: Id = UNSET
    status: State = UNSET
    number: Name = UNSET
    currency: Currency = UNSET
    date_from: Day = Field(default=UNSET, description="Issued on or after.")
    date_to: Day = Field(default=UNSET, description="Issued on or before.")


class DraftChanges(Body):
    shown_as = ShownInvoice

    subject: Text = UNSET
    period_start: Day | None = Field(default=None, description="One of the two alone is the day of supply.")
    period_end: Day | None = None
    language: Text = Field(default=UNSET, description="Empty follows the client.", examples=["de"])
    buyer_reference: Text = Field(default=UNSET, description="Empty follows the client.")
    tax_exchange_rate: Number | None = Field(
        default=None, description="Of the national currency, for one of the invoice's. Null takes the firm's."
    )
    reference: Text = UNSET
    notes: Text = UNSET
    terms_days: Whole = UNSET
    with_appendix: bool = UNSET
    with_receipts: bool = UNSET
    discount_percent: Number | None = None
    fixed_discount: Number | None = None
    tax_ids: Ids = Field(default=UNSET, description="Replaces the taxes of every line.")


class Issue(Body):
    issued_on: Day = Field(default=UNSET, description="By default today.")
    due_on: Day = Field(default=UNSET, description="By default `terms_days` later.")
    expected_total: Number = Field(default=UNSET, description="Nothing is issued if the total differs.")


class Void(Body, Release):
    reason: Text = UNSET
    voided_on: Day = Field(
        default=UNSET, description="By default today. The invoice still counts on earlier days."
    )


class XmlQuery(BaseModel):
    syntax: Literal["cii", "ubl"] = "ubl"


AS_IT_IS, WITHOUT_REASON = Issue(), Void()


@routes.add("GET", "invoices", Permission.INVOICE)
def list_invoices(request: ApiRequest, query: Query[InvoiceQuery]) -> Listing[ShownInvoice]:
    """Drafts first, then the newest."""
    return query.page(invoices_on(request.member, request.today), show_invoices)


@routes.add("POST", "invoices", Permission.INVOICE, creates=True)
def create_invoice(request: ApiRequest, body: TimeToBill) -> ShownInvoice:
    """Drafts the client's time, and holds it against being billed again. Nothing to bill is a 409."""
    invoice = wizard.create_invoice(
        actor=request.member,
        selection=body.selection(request.member, request.today),
        fingerprint=body.fingerprint,
        confirm_rebill=body.confirm_rebill,
    )
    return show_invoice(request, invoice.pk)


@routes.add("GET", "invoices/{int:invoice_id}", Permission.INVOICE)
def get_invoice(request: ApiRequest, invoice_id: int) -> ShownInvoice:
    """Or a credit note."""
    return show_invoice(request, invoice_id)


@routes.add("PATCH", "invoices/{int:invoice_id}", Permission.INVOICE)
def change_draft(request: ApiRequest, invoice_id: int, body: DraftChanges) -> ShownInvoice:
    drafts.edit_draft(actor=request.member, invoice_id=invoice_id, **body.given())
    return show_invoice(request, invoice_id)


@routes.add("DELETE", "invoices/{int:invoice_id}", Permission.INVOICE)
def delete_draft(request: ApiRequest, invoice_id: int, query: Query[Release]) -> None:
    """Its time can be billed again. An issued invoice is voided or credited instead."""
    drafts.delete_draft(actor=request.member, invoice_id=invoice_id, unlock=query.unlock)


@routes.add("POST", "invoices/{int:invoice_id}/issue", Permission.INVOICE)
def issue_invoice(request: ApiRequest, invoice_id: int, body: Issue = AS_IT_IS) -> ShownInvoice:
    """Numbers and freezes a draft. Nothing is mailed."""
    values = {"issued_on": request.today, **body.given()}
    services.issue_invoice(actor=request.member, invoice_id=invoice_id, **values)
    return show_invoice(request, invoice_id)


@routes.add("POST", "invoices/{int:invoice_id}/void", Permission.INVOICE)
def void_invoice(request: ApiRequest, invoice_id: int, body: Void = WITHOUT_REASON) -> ShownInvoice:
    """It keeps its number and lines, and its time can be billed again."""
    values = {"voided_on": request.today, "today": request.today, **body.given()}
    services.void_invoice(actor=request.member, invoice_id=invoice_id, **values)
    return show_invoice(request, invoice_id)


@routes.add("GET", "invoices/{int:invoice_id}/pdf", Permission.INVOICE, file_type="application/pdf")
def get_pdf(request: ApiRequest, invoice_id: int) -> HttpResponse:
    """As stored at issue or, for a draft, as it is now."""
    return pdf_response(find(invoices_for(request.member), pk=invoice_id))


@routes.add("GET", "invoices/{int:invoice_id}/xml", Permission.INVOICE, file_type="application/xml")
def get_xml(request: ApiRequest, invoice_id: int, query: Query[XmlQuery]) -> HttpResponse:
    """The e-invoice as stored at issue. If none could be made, a 409 gives the reasons."""
    return xml_response(find(invoices_for(request.member), pk=invoice_id), query.syntax)
