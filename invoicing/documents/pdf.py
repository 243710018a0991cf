"""What an invoice's PDF says. `invoice.typ` lays it out."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import Count, Sum
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from invoicing.documents.appendix import appendix_of
from invoicing.documents.einvoice.profiles import notes_with_mentions
from invoicing.documents.letterhead import logo_of, look_of
from invoicing.documents.receipts import pictures_of, receipts_of
from invoicing.documents.sepa import transfer_code
from invoicing.documents.text import isolated, one_line
from invoicing.documents.typeset import typeset
from invoicing.invoices.letterhead import Letterhead, in_language_of, letterhead_of
from invoicing.invoices.models import Invoice, InvoiceTax, Line
from invoicing.invoices.national_tax import national_tax_note
from invoicing.invoices.parties import PartyDetails
from invup.money import Money
from invup.text import formats
from invup.text.languages import current_language
from invup.text.strings import shorten

MAX_LINES = 2000


def render_pdf(invoice: Invoice, cii: bytes | None = None) -> bytes:
    """With `cii`, a Factur-X."""
    letterhead = letterhead_of(invoice)
    pictures = logo_of(invoice.firm_id, letterhead)
    if code := transfer_code(invoice, letterhead):
        pictures["transfer.svg"] = code
    content = content_of(invoice, letterhead)
    pdf, is_archival = typeset(content, pictures | pictures_of(invoice.firm_id, content["receipts"]))
    if not (cii and is_archival):
        return pdf

    import facturx

    return facturx.generate_from_binary(
        pdf,
        cii,
        flavor="factur-x",
        level="en16931",
        check_xsd=False,
        check_schematron=False,
        afrelationship="alternative",
        pdf_metadata={"title": content["title"], "author": one_line(letterhead.seller.formal_name)},
    )


def content_of(invoice: Invoice, letterhead: Letterhead) -> dict[str, Any]:
    with in_language_of(invoice, letterhead):
        lines = list(invoice.lines.order_by("position")[:MAX_LINES])
        rest = _rest_summed(invoice, after=lines[-1]) if len(lines) == MAX_LINES else []
        return content_with(invoice, letterhead, lines + rest, list(invoice.taxes.all()))


def content_with(
    invoice: Invoice, letterhead: Letterhead, lines: Sequence[Line], taxes: Sequence[InvoiceTax]
) -> dict[str, Any]:
    made_on = invoice.issued_on or invoice.created_at.date()
    return {
        **look_of(letterhead),
        "paper": letterhead.paper,
        "language": current_language(),
        "words": _words(invoice),
        "title": invoice.title,
        "made_on": {"year": made_on.year, "month": made_on.month, "day": made_on.day},
        "kind": invoice.heading,
        "number": invoice.number,
        "subject": one_line(invoice.subject),
        "is_draft": invoice.is_draft,
        "is_credit_note": invoice.is_credit_note,
        "seller": printed_party(letterhead.seller),
        "footer": shorten(one_line(letterhead.seller.formal_name), 80),
        "buyer": printed_party(letterhead.buyer),
        "facts": _facts(invoice, letterhead),
        "currency": invoice.currency,
        "lines": _lines(invoice, lines, taxes, has_tax_column=letterhead.look.show_tax),
        "sums": _sums(invoice, taxes),
        "total": formats.money(invoice.total_money),
        "tax_reasons": [f"{isolated(tax.name)}: {tax.reason}" for tax in taxes if tax.reason]
        + ([note] if (note := national_tax_note(invoice, taxes)) else []),
        "payment": _payment(invoice, letterhead),
        "notes": notes_with_mentions(invoice, letterhead),
        "appendix": appendix_of(invoice),
        "receipts": receipts_of(invoice),
    }


def _words(invoice: Invoice) -> dict[str, str]:
    """The template has none of its own. It fills in the numbers of `page`."""
    return {
        "watermark": _("Draft"),
        "draft": _("Draft, not to be paid"),
        "page": _("Page {page} of {pages}"),
        "logo": _("Logo"),
        "seller": _("From"),
        "buyer": _("Credit to") if invoice.is_credit_note else _("Bill to"),
        "details": _("Details"),
        "description": _("Description"),
        "quantity": _("Quantity"),
        "price": _("Unit price"),
        "amount": _("Amount ({currency})").format(currency=invoice.currency),
        "total": _("Total credited") if invoice.is_credit_note else _("Total"),
        "tax": _("Tax"),
        "payment": _("How to pay"),
        "code": _("QR code for a SEPA transfer"),
        "scan": _("Scan to pay"),
        "notes": _("Notes"),
        "appendix": _("Time behind this invoice"),
        "date": _("Date"),
        "person": _("Person"),
        "work": _("Work"),
        "rate": _("Rate"),
        "time": _("Time"),
        "receipts": _("Receipts"),
    }


def printed_party(party: PartyDetails) -> dict[str, Any]:
    tax_id = party.tax_id and _("Tax ID {number}").format(number=party.tax_id)
    contact = (party.contact_name, party.phone, party.email)
    details = [
        one_line(text) for text in (*party.address_lines, *contact, tax_id, party.registration_line) if text
    ]
    return {"name": one_line(party.formal_name), "details": "\n".join(details)}


def _facts(invoice: Invoice, letterhead: Letterhead) -> list[list[str]]:
    facts = [(_("Issued"), formats.day(invoice.issued_on) if invoice.issued_on else _("Not yet"))]
    if invoice.corrects and invoice.corrects.issued_on:
        dated = _("{document} of {day}").replace(" {day}", "\xa0{day}")
        day = _unbroken(invoice.corrects.issued_on)
        facts.append((_("Corrects"), dated.format(document=invoice.corrects.title, day=day)))
    elif invoice.due_on:
        facts.append((_("Due"), formats.day(invoice.due_on)))
    else:
        terms = ngettext("{count} day after issue", "{count} days after issue", invoice.terms_days)
        facts.append((_("Due"), terms.format(count=invoice.terms_days)))
    days = dict.fromkeys(_unbroken(day) for day in (invoice.period_start, invoice.period_end) if day)
    facts += [(_("Period"), " – ".join(days)), (_("Purchase order"), one_line(invoice.reference))]
    facts.append((_("Buyer reference"), one_line(letterhead.buyer_reference)))
    return [[label, value] for label, value in facts if value]


def _unbroken(day: date) -> str:
    return formats.day(day).replace(" ", "\xa0")


def _lines(
    invoice: Invoice, lines: Sequence[Line], taxes: Sequence[InvoiceTax], *, has_tax_column: bool
) -> list[dict[str, Any]]:
    notes_the_tax = not has_tax_column and len({line.tax_ids for line in lines}) > 1

    def taxed(line: Line) -> str:
        return ", ".join(isolated(tax.label) for tax in taxes if tax.tax_id in line.tax_ids) or _("No tax")

    def notes(line: Line) -> list[str]:
        return [note for note in (line.conversion_note, notes_the_tax and taxed(line)) if note]

    return [
        {
            "position": str(number) if number <= MAX_LINES else "",
            "name": line.name,
            "tax": taxed(line) if has_tax_column else "",
            "notes": notes(line),
            "quantity": formats.number(line.quantity, line.quantity_places) + line.unit_suffix,
            "price": formats.price(line.unit_price, invoice.currency),
            "amount": formats.amount(Money(line.amount, invoice.currency)),
        }
        for number, line in enumerate(lines, 1)
    ]


def _rest_summed(invoice: Invoice, after: Line) -> list[Line]:
    """One unsaved line for each set of taxes, so that what is printed still adds up."""
    rest = invoice.lines.filter(position__gt=after.position).values_list("tax1", "tax2")
    return [
        Line(
            name=ngettext("{count} further line, summed", "{count} further lines, summed", count).format(
                count=formats.number(count)
            ),
            quantity=1,
            unit_price=amount,
            amount=amount,
            tax1_id=tax1,
            tax2_id=tax2,
        )
        for tax1, tax2, count, amount in rest.annotate(Count("id"), Sum("amount")).order_by("tax1", "tax2")
    ]


def _sums(invoice: Invoice, taxes: Sequence[InvoiceTax]) -> list[list[str]]:
    sums = [(_("Subtotal"), invoice.subtotal)] if taxes or invoice.discount else []
    if invoice.discount:
        sums.append((invoice.discount_label, -invoice.discount))
    on_base = _("{tax} on {amount}")
    sums += [
        (
            on_base.format(
                tax=isolated(one_line(tax.label)), amount=formats.amount(Money(tax.base, invoice.currency))
            ),
            tax.amount,
        )
        for tax in taxes
    ]
    return [[label, formats.amount(Money(amount, invoice.currency))] for label, amount in sums]


def _payment(invoice: Invoice, letterhead: Letterhead) -> dict[str, Any] | None:
    if invoice.is_credit_note or not letterhead.says_how_to_pay:
        return None
    account = [*letterhead.account, (_("Reference"), invoice.number)]
    return {
        "account": [[label, one_line(value)] for label, value in account if value],
        "details": letterhead.bank_details,
    }
