from ninja import Query
from pydantic import Field

from invoicing.api.schemas import Release, ShownInvoice, show_invoice, show_invoices
from invoicing.credits import releasing
from invoicing.credits.preview import Credit
from invoicing.credits.services import credit_invoice
from invoicing.invoices.models import Line
from invoicing.invoices.queries import invoices_for, invoices_on
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Ids, Number, Text
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, rows_among
from invup.db.finding import find
from invup.refusals import Invalid
from invup.roles import Permission
from timeentries.queries import entries_for

routes = Routes("Credit notes")


class NewCreditNote(Body, Release):
    amount: Number = Field(UNSET, description="With tax. It releases no time.")
    line_ids: Ids = []
    entry_ids: Ids = []
    release: bool = Field(
        False, description="Makes the credited time, milestones and expenses billable again."
    )
    issued_on: Day = Field(UNSET, description="Today, which is the default, or earlier.")
    reason: Text = UNSET
    expected_total: Number = Field(UNSET, description="Nothing is issued if the total differs.")


class CreditedTime(Body, Release):
    entry_ids: Ids = Field(default=UNSET, description="By default all that were credited.")


ALL_OF_IT = CreditedTime()


@routes.add("GET", "invoices/{int:invoice_id}/credit-notes", Permission.INVOICE)
def list_credit_notes(request: ApiRequest, invoice_id: int, query: Query[Paging]) -> Listing[ShownInvoice]:
    invoice = find(invoices_for(request.member), pk=invoice_id)
    return query.page(invoices_on(request.member, request.today).filter(corrects=invoice), show_invoices)


@routes.add("POST", "invoices/{int:invoice_id}/credit-notes", Permission.INVOICE, creates=True)
def issue_credit_note(request: ApiRequest, invoice_id: int, body: NewCreditNote) -> ShownInvoice:
    """For an amount, or for lines and entries; with `{}`, for all that is left. It is final."""
    actor = request.member
    credit = Credit(body.amount, body.line_ids, body.entry_ids, body.release)
    # A list that came out empty by mistake must not credit the whole invoice.
    if (
        body.model_fields_set & {"line_ids", "entry_ids"}
        and not (credit.line_ids or credit.entry_ids)
        and credit.amount is None
    ):
        raise Invalid("Name at least one line or entry. To credit everything, leave both out.")
    rows_among(Line.objects.filter(firm=actor.firm).only("id"), body.line_ids, "line_ids")
    rows_among(entries_for(actor).only("id"), body.entry_ids, "entry_ids")
    values = {"issued_on": request.today, "today": request.today, **body.given(but=vars(credit))}
    return show_invoice(
        request, credit_invoice(actor=actor, invoice_id=invoice_id, credit=credit, **values).pk
    )


@routes.add("POST", "invoices/{int:invoice_id}/release-time", Permission.INVOICE)
def release_credited_time(
    request: ApiRequest, invoice_id: int, body: CreditedTime = ALL_OF_IT
) -> ShownInvoice:
    """Makes time billable again that was credited without `release`: an invoice's, or one credit note's."""
    if "entry_ids" in body.model_fields_set:
        if not body.entry_ids:
            raise Invalid("Name at least one entry. To release all, leave this out.", field="entry_ids")
        rows_among(entries_for(request.member).only("id"), body.entry_ids, "entry_ids")
    releasing.release_credited_time(actor=request.member, invoice_id=invoice_id, **body.given())
    return show_invoice(request, invoice_id)
