from datetime import date as Date

from ninja import Query
from pydantic import Field

from invoicing.account import write_offs
from invoicing.api.payments import TODAY, Reversal
from invoicing.invoices.queries import invoices_for
from invoicing.payments.models import WriteOff
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Figure, Number, Text, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Payments")


class ShownWriteOff(Shown):
    id: int
    invoice_id: int
    amount: Figure
    currency: str
    date: Date
    reason: str
    reversed_on: Date | None


class NewWriteOff(Body):
    shown_as = ShownWriteOff

    amount: Number = Field(default=UNSET, description="By default the balance.")
    date: Day = Field(default=UNSET, description="By default today, and never later.")
    reason: Text = UNSET


THE_BALANCE = NewWriteOff()


def _show(row: WriteOff) -> ShownWriteOff:
    currency = row.invoice.currency
    return ShownWriteOff.of(row, amount=amount(row.amount, currency), currency=currency)


@routes.add("GET", "invoices/{int:invoice_id}/write-offs", Permission.INVOICE)
def list_write_offs(request: ApiRequest, invoice_id: int, query: Query[Paging]) -> Listing[ShownWriteOff]:
    invoice = find(invoices_for(request.member), pk=invoice_id)
    return query.page(invoice.write_offs.all(), lambda page: map(_show, page))


@routes.add("POST", "invoices/{int:invoice_id}/write-offs", Permission.INVOICE, creates=True)
def write_off(request: ApiRequest, invoice_id: int, body: NewWriteOff = THE_BALANCE) -> ShownWriteOff:
    """Closes a part of the balance, or all of it. No document is made."""
    values = {"date": request.today, "today": request.today, **body.given()}
    return _show(write_offs.write_off(actor=request.member, invoice_id=invoice_id, **values))


@routes.add("POST", "invoices/{int:invoice_id}/write-offs/{int:write_off_id}/reverse", Permission.INVOICE)
def reverse_write_off(
    request: ApiRequest, invoice_id: int, write_off_id: int, body: Reversal = TODAY
) -> ShownWriteOff:
    values = {"reversed_on": request.today, "today": request.today, **body.given()}
    return _show(
        write_offs.reverse_write_off(
            actor=request.member, invoice_id=invoice_id, write_off_id=write_off_id, **values
        )
    )
