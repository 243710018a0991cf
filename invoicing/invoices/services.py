"""Issuing and voiding."""

from dataclasses import asdict
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction

from invoicing.invoices import queries
from invoicing.invoices.drafts import lock_draft, release
from invoicing.invoices.models import Invoice, Status
from invoicing.invoices.numbering import take_next_number
from invup import formats
from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Member
from invup.refusals import Invalid, Refusal

DEFAULT_TERMS = timedelta(days=30)


@transaction.atomic
def issue_invoice(
    *,
    actor: Member,
    invoice_id: int,
    issued_on: date,
    due_on: date | None = None,
    expected_total: Decimal | None = None,
) -> Invoice:
    """Number and freeze a draft. With `expected_total`, only if that is still its total."""
    invoice = lock_draft(actor, invoice_id)
    total = formats.money(invoice.total, invoice.currency)
    due_on = due_on or issued_on + DEFAULT_TERMS
    if due_on < issued_on:
        raise Invalid("The due date cannot be before the invoice's date.", field="due_on")
    if not invoice.lines.exists():
        raise Refusal("This draft has no lines. Add one, or delete the draft.")
    if invoice.total < 0:
        raise Refusal(
            "The total is negative. Change the lines so that the client owes something, or nothing."
        )
    if expected_total is not None and expected_total != invoice.total:
        raise Refusal(f"The draft has changed, and its total is now {total}. Check it before you issue it.")

    draft = str(invoice)
    invoice.seller, invoice.buyer = asdict(invoice.seller_details), asdict(invoice.buyer_details)
    invoice.issued_on, invoice.due_on = issued_on, due_on
    invoice.number = take_next_number(actor.firm)
    invoice.status = Status.ISSUED
    invoice.save()
    record(actor, Area.INVOICE, f"Issued {draft} as {invoice} to {invoice.client}: {total}", invoice)
    return invoice


@transaction.atomic
def void_invoice(
    *, actor: Member, invoice_id: int, voided_on: date, reason: str = "", unlock: bool = False
) -> Invoice:
    """It keeps its number, lines and links; its entries can be billed again."""
    invoice = queries.lock_invoice(actor, invoice_id)
    if invoice.is_draft:
        raise Refusal("A draft has no number to keep. Delete it instead.")
    if invoice.status == Status.VOID:
        raise Refusal(f"{invoice} is already void.")
    invoice.status, invoice.voided_on, invoice.void_reason = Status.VOID, voided_on, reason
    invoice.save(update_fields=["status", "voided_on", "void_reason"])
    record(actor, Area.INVOICE, f"Voided {invoice}" + (f": {reason}" if reason else ""), invoice)
    release(actor, invoice, queries.links_of(invoice), unlock=unlock)
    return invoice
