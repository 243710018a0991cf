"""What XRechnung, Peppol and France ask for beyond the standard."""

import re
from collections.abc import Iterator, Sequence

from invoicing.defaults.models import TaxCategory
from invoicing.defaults.queries import settings_of
from invoicing.documents.einvoice import france
from invoicing.documents.einvoice.gaps import Gap
from invoicing.documents.einvoice.identifiers import FRENCH, registration_of, vat_number_of
from invoicing.documents.einvoice.profiles import (
    Profile,
    electronic_address_of,
    follows_german_rules,
    is_peppol_within,
)
from invoicing.documents.text import one_line
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.models import Invoice, InvoiceTax
from invoicing.invoices.national_tax import national_tax_of, vat_in
from invoicing.invoices.parties import PartyDetails

_WHOSE = {"seller": "Your firm's", "buyer": "The client's"}
_WORDS = {
    "address_line1": "street address",
    "city": "city",
    "postal_code": "postal code",
    "contact_name": "contact person",
    "phone": "phone number",
    "email": "email address",
}
_ADDRESS = ("address_line1", "postal_code", "city")
_SWEDISH_RATES = (0, 6, 12, 25)


def gaps_for_profile(invoice: Invoice, letterhead: Letterhead, vats: Sequence[InvoiceTax]) -> Iterator[Gap]:
    profile = letterhead.einvoice_profile
    if follows_german_rules(letterhead):
        yield from _in_germany(invoice, letterhead)
    if profile == Profile.PEPPOL:
        yield from _on_peppol(invoice, letterhead)
        yield from _in_peppol_countries(invoice, letterhead, vats)
    elif profile == Profile.FRANCE:
        yield from _french_parties(letterhead)
        yield from _french_figures(invoice, vats)
    elif profile == Profile.XRECHNUNG:
        yield from _unreachable(letterhead, "buyer")


def _missing(letterhead: Letterhead, side: str, *fields: str) -> Iterator[Gap]:
    for field in fields:
        if not one_line(getattr(getattr(letterhead, side), field)):
            yield Gap(f"{_WHOSE[side]} {_WORDS[field]} is missing.", side, field)


def _unreachable(letterhead: Letterhead, side: str) -> Iterator[Gap]:
    if not electronic_address_of(getattr(letterhead, side), letterhead.einvoice_profile):
        yield Gap(f"{_WHOSE[side]} email address or electronic address is missing.", side, "email")


def _unpayable(invoice: Invoice, letterhead: Letterhead) -> Iterator[Gap]:
    if not (invoice.is_credit_note or letterhead.iban or letterhead.account_number):
        yield Gap("Your firm's bank account is missing.", "settings", "iban")


def _in_germany(invoice: Invoice, letterhead: Letterhead) -> Iterator[Gap]:
    yield from _missing(letterhead, "seller", "postal_code", "city", "contact_name", "phone", "email")
    if one_line(phone := letterhead.seller.phone) and len(re.findall("[0-9]", phone)) < 3:
        yield Gap("Your firm's phone number needs at least three digits.", "seller", "phone")
    yield from _unpayable(invoice, letterhead)
    yield from _missing(letterhead, "buyer", "postal_code", "city")
    if not one_line(letterhead.buyer_reference):
        message = "The client's buyer reference is missing. A public body calls it the Leitweg-ID."
        yield Gap(message, "buyer", "buyer_reference")


def _on_peppol(invoice: Invoice, letterhead: Letterhead) -> Iterator[Gap]:
    for side, whose in _WHOSE.items():
        party: PartyDetails = getattr(letterhead, side)
        if not electronic_address_of(party, Profile.PEPPOL):
            fault = "is not a valid Peppol ID" if party.electronic_address else "is missing"
            message = f"{whose} electronic address {fault}. It looks like 0208:0123456749."
            yield Gap(message, side, "electronic_address")
    if not (follows_german_rules(letterhead) or one_line(letterhead.buyer_reference + invoice.reference)):
        yield Gap(
            "The client's buyer reference, or a purchase order, is missing.", "buyer", "buyer_reference"
        )


def _in_peppol_countries(
    invoice: Invoice, letterhead: Letterhead, vats: Sequence[InvoiceTax]
) -> Iterator[Gap]:
    from stdnum import vatin

    seller = letterhead.seller
    vat_number = vat_number_of(seller) if vats else ""
    # Some of these rules go by the address, and some by the VAT number.
    countries = {seller.country, vat_number[:2]}
    if countries & {"GR", "EL"}:
        yield Gap(
            "Peppol wants a Greek firm's invoice to be registered with myDATA, which Invup does not do."
        )
    if countries & {"IS", "IT", "NL"}:
        yield from _missing(letterhead, "seller", *_ADDRESS)
    if is_peppol_within("IS", letterhead) or is_peppol_within("NL", letterhead):
        yield from _missing(letterhead, "buyer", *_ADDRESS)
    if seller.country == "NL":
        yield from _unpayable(invoice, letterhead)
    registered = {"seller": bool(countries & {"DK", "IS"}), "buyer": is_peppol_within("IS", letterhead)}
    for side, is_needed in registered.items():
        if is_needed and not registration_of(getattr(letterhead, side)):
            yield Gap(f"{_WHOSE[side]} company number is missing or not valid.", side, "registration_number")
    if vats and seller.tax_id and countries & {"IT", "NO", "SE"} and not vatin.is_valid(vat_number):
        yield Gap("Your firm's tax ID is not a valid VAT number.", "seller", "tax_id")
    if "SE" in countries and any(tax.percent not in _SWEDISH_RATES for tax in vats):
        yield Gap("Peppol allows a Swedish firm only VAT of 6%, 12% or 25%.", "taxes")


def _french_parties(letterhead: Letterhead) -> Iterator[Gap]:
    seller, buyer = letterhead.seller, letterhead.buyer
    if seller.country and seller.country not in FRENCH:
        message = "France's profile is for firms in France. Choose Peppol or EN 16931 for this client."
        yield Gap(message, "buyer", "einvoice_profile")
    elif not registration_of(seller):
        yield Gap(
            "Your firm's company number, its SIREN or SIRET, is missing.", "seller", "registration_number"
        )
    if buyer.country not in FRENCH:
        yield from _unreachable(letterhead, "buyer")
    elif not (siren := registration_of(buyer)):
        yield Gap(
            "The client's company number, its SIREN or SIRET, is missing.", "buyer", "registration_number"
        )
    elif (address := france.address_of(buyer)) and not address.value.startswith(siren.value):
        message = f"The client's electronic address must begin with its SIREN, as in 0225:{siren.value}."
        yield Gap(message, "buyer", "electronic_address")


def _french_figures(invoice: Invoice, vats: Sequence[InvoiceTax]) -> Iterator[Gap]:
    for tax in vats:
        if tax.category == TaxCategory.STANDARD and tax.percent not in france.VAT_RATES:
            yield Gap(f"{tax.label} is not one of France's VAT rates.", "taxes")
    if not france.NUMBER.fullmatch(invoice.number or settings_of(invoice.firm).invoice_prefix):
        field = "credit_prefix" if invoice.is_credit_note else "invoice_prefix"
        yield Gap("France allows no full stop in a number. Take it out of the prefix.", "settings", field)
    earlier = [invoice.corrects.number] if invoice.corrects else []
    earlier += invoice.lines.exclude(deducts=None).values_list("deducts__number", flat=True)
    for number in earlier:
        if not france.NUMBER.fullmatch(number):
            yield Gap(f"It refers to invoice {number}, and France allows no full stop in a number.")
    if invoice.currency != "EUR" and vat_in(vats):
        national = national_tax_of(invoice)
        if not national or national.money.code != "EUR":
            yield Gap(
                "Its VAT must be stated in euros too, which needs an exchange rate.",
                "draft",
                "tax_exchange_rate",
            )
