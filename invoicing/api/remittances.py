from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from django.db.models import Prefetch, prefetch_related_objects
from ninja import Query
from pydantic import Field

from invoicing.account import services
from invoicing.api.payments import TODAY, Reversal, ShownPayment
from invoicing.api.payments import show as show_payment
from invoicing.invoices.queries import invoices_for
from invoicing.payments.models import Payment, Remittance
from invoicing.payments.queries import remittances_for
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Figure, Id, Number, Text, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown, rows_among
from invup.db.finding import find
from invup.refusals import Invalid
from invup.roles import Permission
from rates.queries import clients_of

routes = Routes("Payments")


class ShownAllocation(Shown):
    payment_id: int
    invoice_id: int
    amount: Figure = Field(
        description="Below zero where an overpayment was refunded or moved to the account."
    )
    paid_on: date


class ShownRemittance(Shown):
    id: int
    client_id: int
    amount: Figure = Field(description="Below zero for a refund.")
    currency: str
    received_on: date
    method: str
    reference: str
    note: str
    allocations: list[ShownAllocation] = Field(description="Those that have not been reversed.")
    unallocated: Figure = Field(description="What is on account.")
    refund_of_id: int | None = Field(description="Of a refund from the account: whose money it paid back.")
    reversed_on: date | None


class NewAllocation(Body):
    shown_as = ShownAllocation

    invoice_id: Id
    amount: Number


Shares = Annotated[list[NewAllocation], Field(max_length=1000)]
_SHARES = "By default the oldest due is paid first. What is not allocated stays on account."


class HowPaid(Body):
    method: Text = Field(
        default=UNSET, description="`bank_transfer`, `cheque`, `card`, `cash`, or your own words."
    )
    reference: Text = UNSET
    note: Text = UNSET


class NewRemittance(HowPaid):
    shown_as = ShownRemittance

    client_id: Id
    amount: Number = Field(description="Above zero.")
    received_on: Day = Field(default=UNSET, description="By default today, and never later.")
    currency: Currency = Field(default=UNSET, description="By default the client's.")
    allocations: Shares = Field(default=UNSET, description=_SHARES)


class Applying(Body):
    allocations: Shares = Field(default=UNSET, description=_SHARES)
    applied_on: Day = Field(default=UNSET, description="By default today.")


class NewRefund(HowPaid):
    amount: Number = Field(default=UNSET, description="By default all that is on account.")
    refunded_on: Day = Field(default=UNSET, description="By default today.")


class Transfer(Body):
    amount: Number = Field(default=UNSET, description="By default as much as there is.")
    date: Day = Field(default=UNSET, description="By default today.")


class RemittanceQuery(Paging):
    lookups = {"client_id": "client", "date_from": "received_on__gte", "date_to": "received_on__lte"}

    client_id: Id = UNSET
    date_from: Day = UNSET
    date_to: Day = UNSET


OLDEST_FIRST, WHOLE_REFUND, WHOLE_TRANSFER = Applying(), NewRefund(), Transfer()


def _show_all(remittances: list[Remittance]) -> Iterator[ShownRemittance]:
    prefetch_related_objects(remittances, Prefetch("payments", Payment.objects.filter(reversed_on=None)))
    for each in remittances:
        yield ShownRemittance.of(
            each,
            amount=amount(each.amount, each.currency),
            unallocated=amount(each.unallocated, each.currency),
            allocations=[
                ShownAllocation.of(part, payment_id=part.pk, amount=amount(part.amount, each.currency))
                for part in each.payments.all()
            ],
        )


def _show(remittance: Remittance) -> ShownRemittance:
    return next(_show_all([remittance]))


def _arguments(request: ApiRequest, body: NewRemittance | Applying) -> dict[str, Any]:
    values = body.given() | {"actor": request.member, "today": request.today}
    if "allocations" in values:
        shares: dict[int, Decimal] = {each.invoice_id: each.amount for each in body.allocations}
        if len(shares) < len(body.allocations):
            raise Invalid("Name each invoice once.", field="allocations")
        rows_among(invoices_for(request.member), shares, "allocations")
        values["allocations"] = shares
    return values


@routes.add("GET", "remittances", Permission.INVOICE)
def list_remittances(request: ApiRequest, query: Query[RemittanceQuery]) -> Listing[ShownRemittance]:
    """All money received and paid back, oldest first."""
    return query.page(remittances_for(request.member), _show_all)


@routes.add("POST", "remittances", Permission.INVOICE, creates=True)
def record_remittance(request: ApiRequest, body: NewRemittance) -> ShownRemittance:
    rows_among(clients_of(request.member), [body.client_id], "client_id")
    return _show(services.record_remittance(**{"received_on": request.today, **_arguments(request, body)}))


@routes.add("GET", "remittances/{int:remittance_id}", Permission.INVOICE)
def get_remittance(request: ApiRequest, remittance_id: int) -> ShownRemittance:
    return _show(find(remittances_for(request.member), pk=remittance_id))


@routes.add("POST", "remittances/{int:remittance_id}/reverse", Permission.INVOICE)
def reverse_remittance(request: ApiRequest, remittance_id: int, body: Reversal = TODAY) -> ShownRemittance:
    """Its invoices are owed again from that day. Earlier days keep their figures."""
    values = {"reversed_on": request.today, "today": request.today, **body.given()}
    return _show(services.reverse_remittance(actor=request.member, remittance_id=remittance_id, **values))


@routes.add("POST", "remittances/{int:remittance_id}/apply", Permission.INVOICE)
def apply_remittance(
    request: ApiRequest, remittance_id: int, body: Applying = OLDEST_FIRST
) -> ShownRemittance:
    """Puts what it has on account on invoices."""
    values = {"applied_on": request.today, **_arguments(request, body)}
    return _show(services.allocate_remittance(remittance_id=remittance_id, **values))


@routes.add("POST", "remittances/{int:remittance_id}/refunds", Permission.INVOICE, creates=True)
def refund_remittance(
    request: ApiRequest, remittance_id: int, body: NewRefund = WHOLE_REFUND
) -> ShownRemittance:
    """Pays back what it has on account. The answer is the refund, which is a remittance below zero."""
    values = {"refunded_on": request.today, "today": request.today, **body.given()}
    return _show(services.refund_remittance(actor=request.member, remittance_id=remittance_id, **values))


@routes.add("POST", "invoices/{int:invoice_id}/payments/from-account", Permission.INVOICE)
def pay_from_account(
    request: ApiRequest, invoice_id: int, body: Transfer = WHOLE_TRANSFER
) -> Listing[ShownPayment]:
    """Pays the invoice with the client's oldest money on account."""
    payments = services.apply_from_account(
        actor=request.member,
        invoice_id=invoice_id,
        amount=body.amount,
        applied_on=body.date or request.today,
        today=request.today,
    )
    return Listing(items=list(map(show_payment, payments)), count=len(payments))


@routes.add("POST", "invoices/{int:invoice_id}/payments/to-account", Permission.INVOICE)
def move_to_account(
    request: ApiRequest, invoice_id: int, body: Transfer = WHOLE_TRANSFER
) -> Listing[ShownPayment]:
    """Keeps on account what a credit note has left overpaid."""
    payments = services.move_to_account(
        actor=request.member,
        invoice_id=invoice_id,
        amount=body.amount,
        moved_on=body.date or request.today,
        today=request.today,
    )
    return Listing(items=list(map(show_payment, payments)), count=len(payments))
