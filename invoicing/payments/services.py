from datetime import date
from decimal import Decimal
from uuid import UUID

from django.db import transaction

from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import lock_invoice
from invoicing.invoices.totals import check_payable
from invoicing.payments.models import Payment
from invup import formats
from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Member
from invup.refusals import Refusal
from invup.validation import cleaned


@transaction.atomic
def record_payment(
    *,
    actor: Member,
    invoice_id: int,
    amount: Decimal,
    paid_on: date,
    note: str = "",
    refund: bool = False,
    request_key: UUID | None = None,
) -> Payment:
    """A refund pays back what a credit note has left overpaid. Either way, the amount is above zero."""
    invoice = lock_invoice(actor, invoice_id)
    if request_key and (earlier := invoice.payments.filter(request_key=request_key).first()):
        return earlier
    if not invoice.is_standing:
        raise Refusal("Payments are recorded on issued invoices that are not void.")
    check_payable(amount, invoice.currency, "amount")
    sign, noun = (-1, "refund") if refund else (1, "payment")
    if amount > (most := max(sign * invoice.balance, Decimal(0))):
        left = formats.money(most, invoice.currency)
        raise Refusal(
            f"That is more than the {left} left to {'refund' if refund else 'pay'}.", field="amount"
        )
    payment = Payment.objects.create(
        firm=actor.firm,
        invoice=invoice,
        amount=sign * amount,
        paid_on=paid_on,
        request_key=request_key,
        **cleaned(Payment, {"note": note}),
    )
    _add_to_paid(invoice, payment.amount)
    record(actor, Area.INVOICE, f"Recorded a {noun} of {_describe(payment)} on {invoice}", invoice)
    return payment


@transaction.atomic
def reverse_payment(*, actor: Member, invoice_id: int, payment_id: int, reversed_on: date) -> Payment:
    invoice = lock_invoice(actor, invoice_id)
    payment = invoice.payments.get(pk=payment_id)
    noun = "refund" if payment.amount < 0 else "payment"
    if payment.reversed_on:
        raise Refusal(f"This {noun} has already been reversed.")
    if not 0 <= invoice.paid - payment.amount <= invoice.total:
        raise Refusal(f"A later payment or refund depends on this {noun}. Reverse that one first.")
    payment.reversed_on = reversed_on
    payment.save(update_fields=["reversed_on"])
    _add_to_paid(invoice, -payment.amount)
    record(actor, Area.INVOICE, f"Reversed the {noun} of {_describe(payment)} on {invoice}", invoice)
    return payment


def _add_to_paid(invoice: Invoice, amount: Decimal) -> None:
    invoice.paid += amount
    invoice.save(update_fields=["paid"])


def _describe(payment: Payment) -> str:
    return f"{formats.money(abs(payment.amount), payment.invoice.currency)} ({formats.day(payment.paid_on)})"
