"""Issuing and voiding."""

from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from invoicing.closed_months.queries import check_open
from invoicing.documents.services import store_documents
from invoicing.invoices import queries
from invoicing.invoices.approval import check_approved, end_review
from invoicing.invoices.dating import check_day, check_was_owed
from invoicing.invoices.deposit_balances import why_held
from invoicing.invoices.drafts import lock_draft, release
from invoicing.invoices.letterhead import Letterhead, letterhead_of
from invoicing.invoices.models import Invoice, Status
from invoicing.invoices.national_tax import fix_national_tax
from invoicing.invoices.numbering import assign_number
from invoicing.invoices.stored_totals import update_totals
from invoicing.ledger.services import allocate, allocate_void
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.validation import check_date_order, cleaned
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.text import formats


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
    # A tax may have been changed at the moment that it was put on a line.
    update_totals(invoice, keep_deductions=True)
    total = formats.money(invoice.total_money)
    due_on = due_on or issued_on + timedelta(invoice.terms_days)
    check_date_order(
        issued_on, due_on, field="due_on", message="The due date cannot be before the invoice's date."
    )
    if not invoice.lines.exists():
        raise Refusal("This draft has no lines. Add one, or delete the draft.")
    if invoice.total < 0:
        raise Refusal(
            "The total is negative. Change the lines so that the client owes something, or nothing."
        )
    if expected_total is not None and expected_total != invoice.total:
        raise Refusal(f"The draft has changed, and its total is now {total}. Check it before you issue it.")
    _check_deposits(invoice, issued_on)
    check_approved(invoice)
    end_review(invoice)

    draft = str(invoice)
    invoice.due_on = due_on
    freeze(invoice, letterhead_of(invoice), issued_on)
    record(actor, Area.INVOICE, f"Issued {draft} as {invoice} to {invoice.client}: {total}", invoice)
    return invoice


def _check_deposits(invoice: Invoice, issued_on: date) -> None:
    if invoice.is_deposit:
        if not invoice.total:
            raise Refusal("A deposit must be for more than nothing. Change its lines, or delete the draft.")
        if invoice.lines.values("tax1", "tax2").distinct().count() > 1:
            raise Refusal("All lines of a deposit carry the same taxes. Make a deposit for each tax instead.")
        return
    later = invoice.lines.filter(deducts__issued_on__gt=issued_on).order_by("deducts__issued_on")
    if day := later.values_list("deducts__issued_on", flat=True).last():
        raise Invalid(
            f"It deducts a deposit of {formats.day(day)}. Choose that day or a later one.", field="issued_on"
        )


def freeze(invoice: Invoice, letterhead: Letterhead, issued_on: date) -> None:
    """The last step of issuing an invoice or a credit note."""
    check_open(invoice.firm, issued_on, field="issued_on")
    fix_national_tax(invoice, issued_on)
    assign_number(invoice, issued_on)
    invoice.letterhead, invoice.issued_on, invoice.status = letterhead.as_json(), issued_on, Status.ISSUED
    invoice.save()
    allocate(invoice)
    store_documents(invoice)


def why_not_voidable(invoice: Invoice, credit_notes: QuerySet[Invoice]) -> str | None:
    """Takes the invoice's credit notes, so that a page that lists them loads them once."""
    if invoice.is_draft:
        return "A draft has no number to keep. Delete it instead."
    if invoice.status == Status.VOID:
        return f"{invoice} is already void."
    if invoice.is_credit_note:
        return "A credit note is final. If too much was credited, issue a new invoice for it."
    if invoice.paid:
        return f"{invoice} has payments, so it cannot be voided. Reverse them, or credit it instead."
    if invoice.written_off:
        return f"{invoice} has a write-off, so it cannot be voided. Reverse the write-off first."
    if credit_notes:
        return f"{invoice} has a credit note, so it cannot be voided. Credit the rest of it instead."
    if invoice.is_deposit and (held := why_held(invoice)):
        return f"{held} Take it off those first, or credit what is left of it."
    return None


@transaction.atomic
def void_invoice(
    *,
    actor: Member,
    invoice_id: int,
    voided_on: date,
    reason: str = "",
    unlock: bool = False,
    today: date | None = None,
) -> Invoice:
    """It keeps its number, lines and links; what it billed can be billed again.

    It counts until `voided_on`. With `today`, any other day must be an earlier one on which it was unpaid.
    """
    invoice = queries.lock_invoice(actor, invoice_id)
    if obstacle := why_not_voidable(invoice, invoice.credit_notes.all()):
        raise Refusal(obstacle)
    check_day(actor.firm, voided_on, today, "voided_on")
    if today and voided_on != today:
        check_was_owed(invoice, voided_on, "voided_on")
    invoice.void_reason = cleaned(Invoice, {"void_reason": reason})["void_reason"]
    invoice.status, invoice.voided_on = Status.VOID, voided_on
    invoice.counts_until = max(voided_on, invoice.issued_on or voided_on)
    invoice.save(update_fields=["status", "voided_on", "counts_until", "void_reason"])
    allocate_void(invoice)
    record(actor, Area.INVOICE, f"Voided {invoice}" + (f": {reason}" if reason else ""), invoice)
    release(actor, invoice, queries.links_of(invoice), queries.item_links_of(invoice), unlock=unlock)
    return invoice
