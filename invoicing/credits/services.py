from dataclasses import replace
from datetime import date
from decimal import Decimal
from uuid import UUID

from django.db import transaction

from invoicing.credits.preview import Credit, CreditPreview, preview_credit
from invoicing.defaults.queries import settings_of
from invoicing.invoices.drafts import release
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice, ItemLink, Kind, Line, Link
from invoicing.invoices.queries import lock_invoice
from invoicing.invoices.stored_totals import store_sums
from invoicing.issuing.services import freeze
from invoicing.ledger.services import allocate_release
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.validation import cleaned
from invup.models import Member
from invup.money import Money
from invup.refusals import Invalid, Refusal
from invup.text import formats


@transaction.atomic
def credit_invoice(
    *,
    actor: Member,
    invoice_id: int,
    credit: Credit,
    issued_on: date,
    reason: str = "",
    unlock: bool = False,
    expected_total: Decimal | None = None,
    request_key: UUID | None = None,
    today: date | None = None,
) -> Invoice:
    """Issue a credit note. With `expected_total`, only if that is what it comes to."""
    invoice = lock_invoice(actor, invoice_id)
    if request_key and (earlier := invoice.credit_notes.filter(request_key=request_key).first()):
        return earlier
    preview = preview_credit(invoice, credit)
    total = formats.money(Money(preview.plan.sums.total, invoice.currency))
    check_date(invoice, issued_on, today)
    if expected_total is not None and expected_total != preview.plan.sums.total:
        raise Refusal(f"The credit now comes to {total}, so nothing was issued. Check it first.")

    note = _draft_note(invoice, preview, request_key=request_key, **cleaned(Invoice, {"notes": reason}))
    # The parties are those of the invoice that it corrects. Only the logo is today's.
    freeze(note, replace(letterhead_of(invoice), logo_id=settings_of(actor.firm).logo_id), issued_on)
    invoice.credited += note.total
    invoice.save(update_fields=["credited"])
    record(actor, Area.INVOICE, f"Issued {note} for {invoice}: {total}", note)
    record(actor, Area.INVOICE, f"Credited {total} of {invoice} with {note}", invoice)
    if credit.release:
        credited = {"firm": actor.firm, "credited_by": note}
        links, items = Link.objects.filter(**credited), ItemLink.objects.filter(**credited)
        allocate_release(invoice, links, items)
        release(actor, invoice, links, items, unlock=unlock)
    return note


def check_date(invoice: Invoice, issued_on: date, today: date | None) -> None:
    """A credit lowers the balance at once, so it cannot wait for a later date than its invoice does."""
    assert invoice.issued_on
    is_of = f"{invoice} is of {formats.day(invoice.issued_on)}."
    if today and invoice.issued_on > today and issued_on != invoice.issued_on:
        raise Invalid(f"{is_of} Choose that day.", field="issued_on")
    if issued_on < invoice.issued_on:
        raise Invalid(f"{is_of} Choose that day or a later one.", field="issued_on")
    if today and issued_on > max(today, invoice.issued_on):
        raise Invalid("Enter today or an earlier day.", field="issued_on")


def _draft_note(invoice: Invoice, preview: CreditPreview, **fields: object) -> Invoice:
    copied: tuple[str, ...] = (
        "firm",
        "client",
        "currency",
        "reference",
        "period_start",
        "period_end",
        "discount_percent",
    )
    copied += ("is_deposit", "deposit_project_id", "subject", "language", "buyer_reference")
    note = Invoice.objects.create(
        kind=Kind.CREDIT_NOTE, corrects=invoice, **{name: getattr(invoice, name) for name in copied}, **fields
    )
    lines = Line.objects.bulk_create(
        Line(
            firm=invoice.firm,
            invoice=note,
            position=position,
            name=part.name,
            credits_id=part.line_id,
            deducts_id=part.deposit_id,
            discount=part.discount,
            **(part.conversion._asdict() if part.conversion else {}),
            **dict(zip(("tax1_id", "tax2_id"), part.tax_ids, strict=False)),
            **part.figures._asdict(),
        )
        for position, part in enumerate(preview.plan.parts, start=1)
    )
    store_sums(note, lines, preview.plan.sums, preview.taxes)
    preview.links.update(credited_by=note)
    preview.items.update(credited_by=note)
    return note
