from datetime import date

from django.db.models import QuerySet
from ninja import Query
from pydantic import Field

from invoicing.invoices.queries import invoices_for
from invoicing.payments import services
from invoicing.payments.models import Payment, PaymentKind
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Figure, Id, Number, Text, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission

routes = Routes("Payments")


class ShownPayment(Shown):
    id: int
    invoice_id: int
    remittance_id: int
    kind: PaymentKind
    amount: Figure = Field(description="Below zero for a refund, or a move to the account.")
    currency: str
    paid_on: date
    note: str
    reversed_on: date | None = Field(description="If set, it no longer counts.")


class NewPayment(Body):
    amount: Number = Field(description="Above zero, in the invoice's currency.")
    paid_on: Day = Field(UNSET, description="By default today, and never later.")
    note: Text = UNSET
    refund: bool = Field(False, description="Pays back what a credit note has left overpaid.")


class Reversal(Body):
    reversed_on: Day = Field(default=UNSET, description="By default today. Earlier days keep their figures.")


class PaymentReversal(Reversal):
    keep_money: bool = Field(
        default=UNSET,
        description="If true the money goes on account, and if false its whole remittance is reversed. "
        "By default it is kept, unless the payment's `kind` is `direct`.",
    )


TODAY, AS_USUAL = Reversal(), PaymentReversal()


class PaymentQuery(Paging):
    lookups = {"client_id": "invoice__client", "date_from": "paid_on__gte", "date_to": "paid_on__lte"}

    client_id: Id = UNSET
    date_from: Day = UNSET
    date_to: Day = UNSET


def show(payment: Payment) -> ShownPayment:
    currency = payment.invoice.currency
    return ShownPayment.of(payment, amount=amount(payment.amount, currency), currency=currency)


def _page(query: Paging, payments: QuerySet[Payment]) -> Listing[ShownPayment]:
    return query.page(payments.select_related("invoice"), lambda page: map(show, page))


@routes.add("GET", "payments", Permission.INVOICE)
def list_payments(request: ApiRequest, query: Query[PaymentQuery]) -> Listing[ShownPayment]:
    """Of all invoices, oldest first."""
    return _page(query, Payment.objects.filter(firm=request.member.firm))


@routes.add("GET", "invoices/{int:invoice_id}/payments", Permission.INVOICE)
def list_invoice_payments(
    request: ApiRequest, invoice_id: int, query: Query[Paging]
) -> Listing[ShownPayment]:
    return _page(query, find(invoices_for(request.member), pk=invoice_id).payments.all())


@routes.add("POST", "invoices/{int:invoice_id}/payments", Permission.INVOICE, creates=True)
def record_payment(request: ApiRequest, invoice_id: int, body: NewPayment) -> ShownPayment:
    values = {"paid_on": request.today, **body.given()}
    return show(
        services.record_payment(actor=request.member, invoice_id=invoice_id, today=request.today, **values)
    )


@routes.add("POST", "invoices/{int:invoice_id}/payments/{int:payment_id}/reverse", Permission.INVOICE)
def reverse_payment(
    request: ApiRequest, invoice_id: int, payment_id: int, body: PaymentReversal = AS_USUAL
) -> ShownPayment:
    """A payment is never changed or deleted. One that is a part of a remittance goes back on account."""
    # Someone in a later time zone may have dated it after this member's today, which must not stop them.
    values = {"reversed_on": request.today, "today": body.reversed_on and request.today, **body.given()}
    return show(
        services.reverse_payment(actor=request.member, invoice_id=invoice_id, payment_id=payment_id, **values)
    )
