"""An issued invoice in the business terms of EN 16931, which factur-x writes in either syntax."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from invoicing.defaults.models import TaxCategory
from invoicing.documents.einvoice import france
from invoicing.documents.einvoice.currencies import can_state
from invoicing.documents.einvoice.lines import Vat, amount_text, line_terms
from invoicing.documents.einvoice.parties import party_terms
from invoicing.documents.einvoice.payment import payment_terms
from invoicing.documents.einvoice.profiles import PEPPOL_PROCESS, Profile, follows_german_rules
from invoicing.documents.text import one_line, printable
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.models import Invoice, InvoiceTax, Line
from invoicing.invoices.national_tax import national_tax_of
from invup.money import ZERO, Money, trim
from invup.text import formats

_CATEGORIES: dict[str, str] = {
    TaxCategory.STANDARD: "S",
    TaxCategory.ZERO_RATED: "Z",
    TaxCategory.EXEMPT: "E",
    TaxCategory.REVERSE_CHARGE: "AE",
}
_EXEMPTION_CODES = {"AE": "VATEX-EU-AE", "O": "VATEX-EU-O"}
_DISCOUNT = "95"
_NO_VAT = Vat("O", None)


def business_terms(invoice: Invoice, letterhead: Letterhead) -> dict[str, Any]:
    currency, profile = invoice.currency, letterhead.einvoice_profile
    every_tax = list(invoice.taxes.all())
    taxes = [tax for tax in every_tax if not tax.withholding]
    withheld = [tax for tax in every_tax if tax.withholding]
    vats = {tax.tax_id: _vat(tax) for tax in taxes}
    lines = list(invoice.lines.order_by("position"))
    taxed = [(line, next((vats[pk] for pk in line.tax_ids if pk in vats), _NO_VAT)) for line in lines]
    return {
        "BT-1": invoice.number,
        "BT-2": invoice.issued_on,
        "BT-5": currency,
        "BT-10": letterhead.buyer_reference,
        "BT-13": invoice.reference,
        "BT-23": _process(profile, lines),
        "BT-73": invoice.period_start,
        "BT-74": invoice.period_end,
        "BG-1": _notes(invoice, letterhead, withheld),
        "BG-3": _preceding(invoice, lines),
        "BG-23": _breakdown(invoice, letterhead, taxes),
        "BG-25": [line_terms(number, *each, currency, profile) for number, each in enumerate(taxed, start=1)],
        **party_terms(letterhead, with_vat=bool(taxes)),
        **payment_terms(invoice, letterhead),
        **_discounts(invoice, taxed),
        **_totals(invoice, -sum((tax.amount for tax in withheld), ZERO)),
        **_national_tax(invoice, profile),
    }


def _vat(tax: InvoiceTax) -> Vat:
    return Vat(_CATEGORIES[tax.category], f"{trim(tax.percent, 0):f}")


def _process(profile: str, lines: Sequence[Line]) -> str | None:
    if profile == Profile.FRANCE:
        return france.SERVICES_AFTER_DEPOSIT if any(line.deducts_id for line in lines) else france.SERVICES
    return None if profile == Profile.EN16931 else PEPPOL_PROCESS


def _notes(invoice: Invoice, letterhead: Letterhead, withheld: Sequence[InvoiceTax]) -> list[dict[str, str]]:
    """All free text is one note, as Peppol allows no more."""
    kept_back = (
        _("{tax} is withheld, and shown as already paid: {amount}.").format(
            tax=tax.label, amount=formats.money(Money(-tax.amount, invoice.currency))
        )
        for tax in withheld
    )
    text = "\n\n".join(filter(None, map(printable, (invoice.subject, invoice.notes, *kept_back))))
    if letterhead.einvoice_profile != Profile.FRANCE:
        return [{"BT-22": text}] if text else []
    notes = {"AAI": text} if text else {}
    coded = france.coded_notes(letterhead.buyer)
    return [{"BT-21": code, "BT-22": france.without_codes(note)} for code, note in (notes | coded).items()]


def _preceding(invoice: Invoice, lines: Sequence[Line]) -> list[dict[str, Any]]:
    """The invoice that a credit note corrects, or the deposits that an invoice deducts."""
    earlier = [invoice.corrects] if invoice.corrects else [line.deducts for line in lines if line.deducts]
    return [{"BT-25": each.number, "BT-26": each.issued_on} for each in earlier]


def _discounts(invoice: Invoice, lines: Sequence[tuple[Line, Vat]]) -> dict[str, Any]:
    discounts: dict[Vat, Decimal] = defaultdict(Decimal)
    for line, vat in lines:
        discounts[vat] += line.discount
    allowances = [
        {
            "amount": amount_text(amount, invoice.currency),
            "reason": _("Discount"),
            "reason_code": _DISCOUNT,
            "vat_category_code": vat.category,
            "vat_rate": vat.percent,
        }
        for vat, amount in discounts.items()
        if amount
    ]
    return (
        {"BG-20": allowances, "BT-107": amount_text(invoice.discount, invoice.currency)} if allowances else {}
    )


def _totals(invoice: Invoice, withheld: Decimal) -> dict[str, str]:
    """The standard has no withholding. Stated as paid, it leaves both the VAT and the amount due right."""
    totals = {
        "BT-106": invoice.subtotal,
        "BT-109": invoice.subtotal - invoice.discount,
        "BT-110": invoice.tax_total + withheld,
        "BT-112": invoice.total + withheld,
        **({"BT-113": withheld} if withheld else {}),
        "BT-115": invoice.total,
    }
    return {term: amount_text(amount, invoice.currency) for term, amount in totals.items()}


def _national_tax(invoice: Invoice, profile: str) -> dict[str, str]:
    national = national_tax_of(invoice)
    money = national.money if national else None
    if profile == Profile.FRANCE and (money is None or money.code != "EUR"):
        # France wants euros even for no VAT, which is all that `gaps_in` lets through without a rate.
        money = Money(ZERO, "EUR")
    if money is None or money.code == invoice.currency or not can_state(money.code):
        return {}
    return {"BT-6": money.code, "BT-111": amount_text(money.amount, money.code)}


def _breakdown(invoice: Invoice, letterhead: Letterhead, taxes: Sequence[InvoiceTax]) -> list[dict[str, Any]]:
    groups: dict[Vat, list[InvoiceTax]] = defaultdict(list)
    for tax in taxes:
        groups[_vat(tax)].append(tax)
    if not taxes:
        # Germany wants a rate even here, where a line may have none.
        vat = _NO_VAT._replace(percent="0") if follows_german_rules(letterhead) else _NO_VAT
        groups[vat] = [InvoiceTax(base=invoice.subtotal - invoice.discount, amount=ZERO)]
    return [
        {
            "BT-116": amount_text(sum((tax.base for tax in group), ZERO), invoice.currency),
            "BT-117": amount_text(sum((tax.amount for tax in group), ZERO), invoice.currency),
            "BT-118": vat.category,
            "BT-119": vat.percent,
            "BT-120": _exemption(vat, group),
            "BT-121": _EXEMPTION_CODES.get(vat.category),
        }
        for vat, group in groups.items()
    ]


def _exemption(vat: Vat, taxes: Sequence[InvoiceTax]) -> str | None:
    usual = {"E": _("Exempt from VAT"), "AE": _("Reverse charge"), "O": _("Not subject to VAT")}
    if vat.category not in usual:
        return None
    reasons = dict.fromkeys(one_line(tax.reason) for tax in taxes)
    return "; ".join(filter(None, reasons)) or usual[vat.category]
