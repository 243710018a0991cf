"""Closes a balance that the firm no longer expects. No document is made."""

from datetime import date as Date
from decimal import Decimal

from django.db import transaction

from invoicing.invoices.dating import check_day, check_not_before, check_was_owed
from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import lock_invoice
from invoicing.payments.models import WriteOff
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import check_amount, cleaned, figure_in
from invup.models import Member
from invup.money import Money
from invup.refusals import Refusal
from invup.text import formats


def check_can_write_off(invoice: Invoice) -> None:
    if not invoice.is_owed:
        raise Refusal(f"Nothing is owed on {invoice}, so there is nothing to write off.")


@transaction.atomic
def write_off(
    *,
    actor: Member,
    invoice_id: int,
    date: Date,
    today: Date,
    amount: Money | Decimal | None = None,
    reason: str = "",
) -> WriteOff:
    """By default, the whole balance."""
    invoice = lock_invoice(actor, invoice_id)
    check_can_write_off(invoice)
    amount = invoice.balance if amount is None else figure_in(invoice.currency, amount, "amount")
    check_amount(amount, invoice.currency, "amount")
    if amount > invoice.balance:
        left = formats.money(invoice.balance_money)
        raise Refusal(f"That is more than the {left} left to pay.", field="amount")
    check_day(actor.firm, date, today, "date")
    check_was_owed(invoice, date, "date")
    row = WriteOff.objects.create(
        firm=actor.firm, invoice=invoice, amount=amount, date=date, **cleaned(WriteOff, {"reason": reason})
    )
    invoice.refresh_from_db(fields=["written_off"])
    summary = f"Recorded a {row} on {invoice}" + (f": {row.reason}" if row.reason else "")
    record(actor, Area.INVOICE, summary, invoice)
    return row


@transaction.atomic
def reverse_write_off(
    *, actor: Member, invoice_id: int, write_off_id: int, reversed_on: Date, today: Date
) -> WriteOff:
    invoice = lock_invoice(actor, invoice_id)
    row = find(invoice.write_offs, pk=write_off_id)
    if row.reversed_on:
        raise Refusal("This write-off has already been reversed.")
    check_day(actor.firm, reversed_on, today, "reversed_on")
    check_not_before(reversed_on, row.date, "reversed_on", "This write-off is of")
    row.reversed_on = row.counts_until = reversed_on
    row.save(update_fields=["reversed_on", "counts_until"])
    invoice.refresh_from_db(fields=["written_off"])
    record(actor, Area.INVOICE, f"Reversed the {row} on {invoice}, as of {formats.day(reversed_on)}", invoice)
    return row
