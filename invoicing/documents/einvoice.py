"""An issued invoice in the business terms of EN 16931, which factur-x writes in either syntax."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from invoicing.defaults.models import TaxCategory
from invoicing.documents.einvoice_checks import vat_number_of
from invoicing.documents.models import Format
from invoicing.documents.text import map_text, one_line, printable
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.models import Invoice, InvoiceTax, Line
from invoicing.invoices.parties import PartyDetails
from invoicing.rules.lines import Unit
from invup.money import ZERO, decimal_places, round_money, trim

_FLAVORS = {Format.CII: "factur-x", Format.UBL: "ubl-2.1"}
_CATEGORIES: dict[str, str] = {
    TaxCategory.STANDARD: "S",
    TaxCategory.ZERO_RATED: "Z",
    TaxCategory.EXEMPT: "E",
    TaxCategory.REVERSE_CHARGE: "AE",
}
_EXEMPTIONS = {"E": "Exempt from VAT", "AE": "Reverse charge", "O": "Not subject to VAT"}
_EXEMPTION_CODES = {"AE": "VATEX-EU-AE", "O": "VATEX-EU-O"}
_INVOICE, _CREDIT_NOTE, _PREPAYMENT_INVOICE = "380", "381", "386"
_UNIT_CODES = {Unit.HOUR: "HUR", Unit.DAY: "DAY", Unit.PIECE: "C62"}
_TRANSFER, _SEPA_TRANSFER = "30", "58"
_DISCOUNT = "95"
# The standard's code for Kosovo.
_COUNTRIES = {"XK": "1A"}


class Vat(NamedTuple):
    """The standard knows a tax by these alone, so two of a firm's taxes can be one."""

    category: str
    percent: str | None


_NO_VAT = Vat("O", None)


def write_xml(invoice: Invoice, letterhead: Letterhead) -> dict[Format, bytes]:
    """For an invoice in which `gaps_in` finds nothing."""
    import facturx

    terms = _business_terms(invoice, letterhead)
    return {
        # Left on, the Schematron check would post the invoice to a server on this machine.
        syntax: facturx.generate_xml(
            map_text(terms, printable), flavor, "en16931", check_xsd=False, check_schematron=False
        )
        for syntax, flavor in _FLAVORS.items()
    }


def _business_terms(invoice: Invoice, letterhead: Letterhead) -> dict[str, Any]:
    taxes, currency = list(invoice.taxes.all()), invoice.currency
    vats = {tax.tax_id: _vat(tax) for tax in taxes}
    lines = [
        (line, vats[line.tax_ids[0]] if taxes else _NO_VAT) for line in invoice.lines.order_by("position")
    ]
    discounts: dict[Vat, Decimal] = defaultdict(Decimal)
    for line, vat in lines:
        discounts[vat] += line.discount
    seller = _party(letterhead.seller, with_vat=bool(taxes))
    if taxes and "vat_identifier" not in seller:
        seller["tax_identifier"] = letterhead.seller.tax_id
    totals = {
        "BT-106": invoice.subtotal,
        "BT-109": invoice.subtotal - invoice.discount,
        "BT-110": invoice.tax_total,
        "BT-112": invoice.total,
        "BT-115": invoice.total,
    }
    allowances = [_allowance(vat, amount, currency) for vat, amount in discounts.items() if amount]
    return {
        "BT-1": invoice.number,
        "BT-2": invoice.issued_on,
        "BT-5": currency,
        "BT-13": invoice.reference,
        "BT-73": invoice.period_start,
        "BT-74": invoice.period_end,
        "BG-1": [{"BT-22": invoice.notes}] if printable(invoice.notes) else [],
        "BG-3": _preceding(invoice, [line for line, _ in lines]),
        "BG-4": seller,
        "BG-7": _party(letterhead.buyer, with_vat=bool(taxes)),
        # CII must say something of delivery, and who received the work is all that is always known.
        "BG-13": _address(letterhead.buyer),
        "BG-20": allowances,
        "BT-107": _amount(invoice.discount, currency) if allowances else None,
        "BG-23": _breakdown(invoice, taxes),
        "BG-25": [_line(number, *each, currency) for number, each in enumerate(lines, start=1)],
        **{term: _amount(amount, currency) for term, amount in totals.items()},
        **(_correction(invoice.corrects) if invoice.corrects else _payment(invoice, letterhead)),
    }


def _amount(amount: Decimal, currency: str) -> str:
    return f"{round_money(amount, currency):f}"


def _vat(tax: InvoiceTax) -> Vat:
    return Vat(_CATEGORIES[tax.category], f"{trim(tax.percent, 0):f}")


def _address(party: PartyDetails) -> dict[str, Any]:
    return {
        "name": party.formal_name,
        "addr_l1": party.address_line1,
        "addr_l2": party.address_line2,
        "city": party.city,
        "postcode": party.postal_code,
        "country_subdivision": party.region,
        "country_code": _COUNTRIES.get(party.country, party.country),
    }


def _party(party: PartyDetails, *, with_vat: bool) -> dict[str, Any]:
    terms = _address(party) | {"contacts": [{"email": party.email}] if party.email else []}
    # An invoice outside VAT may name no VAT number.
    if with_vat and (vat_number := vat_number_of(party)):
        terms["vat_identifier"] = vat_number
    elif one_line(party.tax_id):
        terms["identifiers"] = {None: party.tax_id}
    return terms


def _line(number: int, line: Line, vat: Vat, currency: str) -> dict[str, Any]:
    # A price may not be negative, but a quantity may.
    quantity = -line.quantity if line.unit_price < 0 else line.quantity
    return {
        "BT-126": str(number),
        "BT-127-00": [{"BT-127": line.conversion_note}] if line.conversion else [],
        "BT-129": f"{trim(quantity, 0):f}",
        "BT-130": _UNIT_CODES[Unit(line.unit)],
        "BT-131": _amount(line.amount, currency),
        "BT-146": f"{trim(abs(line.unit_price), decimal_places(currency)):f}",
        "BT-151": vat.category,
        "BT-152": vat.percent,
        "BT-153": one_line(line.name) or f"Line {number}",
    }


def _allowance(vat: Vat, amount: Decimal, currency: str) -> dict[str, Any]:
    return {
        "amount": _amount(amount, currency),
        "reason": "Discount",
        "reason_code": _DISCOUNT,
        "vat_category_code": vat.category,
        "vat_rate": vat.percent,
    }


def _breakdown(invoice: Invoice, taxes: Sequence[InvoiceTax]) -> list[dict[str, Any]]:
    groups: dict[Vat, list[InvoiceTax]] = defaultdict(list)
    for tax in taxes:
        groups[_vat(tax)].append(tax)
    if not taxes:
        groups[_NO_VAT] = [InvoiceTax(base=invoice.total, amount=ZERO)]
    return [
        {
            "BT-116": _amount(sum((tax.base for tax in group), ZERO), invoice.currency),
            "BT-117": _amount(sum((tax.amount for tax in group), ZERO), invoice.currency),
            "BT-118": vat.category,
            "BT-119": vat.percent,
            "BT-120": _exemption(vat, group),
            "BT-121": _EXEMPTION_CODES.get(vat.category),
        }
        for vat, group in groups.items()
    ]


def _exemption(vat: Vat, taxes: Sequence[InvoiceTax]) -> str | None:
    if vat.category not in _EXEMPTIONS:
        return None
    reasons = dict.fromkeys(one_line(tax.reason) for tax in taxes)
    return "; ".join(filter(None, reasons)) or _EXEMPTIONS[vat.category]


def _preceding(invoice: Invoice, lines: Sequence[Line]) -> list[dict[str, Any]]:
    """The invoice that a credit note corrects, or the deposits that an invoice deducts."""
    earlier = [invoice.corrects] if invoice.corrects else [line.deducts for line in lines if line.deducts]
    return [{"BT-25": each.number, "BT-26": each.issued_on} for each in earlier]


def _correction(corrected: Invoice) -> dict[str, Any]:
    return {
        "BT-3": _CREDIT_NOTE,
        "BT-20": f"Credited against invoice {corrected.number}.",
    }


def _payment(invoice: Invoice, letterhead: Letterhead) -> dict[str, Any]:
    kind = _PREPAYMENT_INVOICE if invoice.is_deposit else _INVOICE
    terms = {"BT-3": kind, "BT-9": invoice.due_on, "BT-20": letterhead.bank_details}
    if not letterhead.iban:
        return terms
    return terms | {
        "BT-81": _SEPA_TRANSFER if invoice.currency == "EUR" else _TRANSFER,
        "BT-83": invoice.number,
        "BT-84": letterhead.iban,
        "BT-86": letterhead.bic,
    }
