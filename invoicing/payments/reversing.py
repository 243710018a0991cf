"""Undoes a remittance, or one of its parts, from a day onwards."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum, Value
from django.db.models.functions import Greatest

from invoicing.invoices.dating import check_day, check_not_before
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import lock_invoice
from invoicing.payments.models import Payment, PaymentKind, Remittance
from invoicing.payments.queries import last_freed_on, lock_invoices, locked, remittances_for
from invup.audit.models import Area
from invup.audit.services import event_of, record, record_all
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Refusal
from invup.text import formats


def reverse_whole(
    actor: Member, remittance_id: int, day: date, today: date | None, *, through: Payment | None = None
) -> Remittance:
    """The money never arrived, or never left, so every invoice that it reached is as it was before."""
    parts = Payment.objects.filter(firm=actor.firm, remittance=remittance_id, reversed_on=None)
    invoices = lock_invoices(actor, list(parts.values_list("invoice", flat=True)))
    remittance = find(locked(remittances_for(actor)), pk=remittance_id)
    noun, standing = remittance.noun, list(parts)
    if remittance.reversed_on or (through and through not in standing):
        raise Refusal(f"This {noun} has already been reversed.")
    if any(part.invoice_id not in invoices for part in standing):
        raise Refusal(f"Someone has just put this {noun} on another invoice. Check it, and try again.")
    if refund := remittance.refunds.filter(reversed_on=None).first():
        raise Refusal(f"A {refund} came out of this {noun}. Reverse that one first.")
    check_day(actor.firm, day, today, "reversed_on")
    if today:
        check_not_before(day, remittance.received_on, "reversed_on", f"This {noun} is of")
        check_not_before(day, last_freed_on(remittance), "reversed_on", "A part of it was in use until")
    sums: dict[int, Decimal] = defaultdict(Decimal)
    for part in standing:
        sums[part.invoice_id] += part.amount
    for invoice_id, amount in sums.items():
        _check_can_lose(invoices[invoice_id], amount, noun)

    _end(parts, day)
    remittance.reversed_on, remittance.counts_until = day, max(day, remittance.received_on)
    remittance.save(update_fields=["reversed_on", "counts_until"])
    remittance.refresh_from_db(fields=["unallocated"])
    if not (through and through.kind == PaymentKind.DIRECT):
        summary = f"Reversed {remittance.client}'s {remittance}, as of {formats.day(day)}"
        record(actor, Area.INVOICE, summary, remittance)
    for part in standing:
        part.invoice = invoices[part.invoice_id]
    record_all(
        event_of(actor, Area.INVOICE, f"Reversed the {part} on {part.invoice}", part.invoice)
        for part in standing
    )
    return remittance


def take_off(actor: Member, payment: Payment, day: date, today: date | None) -> None:
    """The money stays with the firm: on account, or back on the invoice that it was moved from."""
    invoice = lock_invoice(actor, payment.invoice_id)
    remittance = locked(remittances_for(actor)).get(pk=payment.remittance_id)
    payment.refresh_from_db(fields=["reversed_on"])
    if payment.reversed_on:
        raise Refusal(f"This {payment.noun} has already been reversed.")
    if remittance.amount < 0:
        raise Refusal("A refund has left the firm, so it cannot go on account. Reverse it instead.")
    check_day(actor.firm, day, today, "reversed_on")
    check_not_before(day, payment.paid_on, "reversed_on", f"This {payment.noun} is of")
    if remittance.unallocated + payment.amount < 0:
        raise Refusal("That money has since been applied or refunded. Reverse that first.")
    _check_can_lose(invoice, payment.amount, payment.noun)
    own = invoice.payments.filter(remittance=remittance, reversed_on=None)
    if own.aggregate(sum=Sum("amount"))["sum"] < payment.amount:
        raise Refusal("A part of this payment was moved to the account. Reverse that move first.")

    _end(own.filter(pk=payment.pk), day)
    if payment.kind == PaymentKind.MOVED:
        summary = f"Reversed the {payment} on {invoice}"
    else:
        summary = f"Took the {payment} off {invoice}, and kept it on account"
    record(actor, Area.INVOICE, summary, invoice)


def _check_can_lose(invoice: Invoice, amount: Decimal, noun: str) -> None:
    if not 0 <= invoice.paid - amount <= invoice.total:
        raise Refusal(
            f"A later payment or refund on {invoice} depends on this {noun}. Reverse that one first."
        )
    if invoice.written_off and invoice.balance + amount < 0:
        raise Refusal(f"A write-off on {invoice} depends on this {noun}. Reverse that one first.")


def _end(payments: QuerySet[Payment], day: date) -> None:
    # In one statement, so that the triggers count a payment and its move to the account together.
    payments.update(reversed_on=day, counts_until=Greatest("paid_on", Value(day)))
