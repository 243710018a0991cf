"""The seller and the buyer, in the keys that factur-x takes."""

from typing import Any

from invoicing.documents.einvoice.identifiers import registration_of, vat_number_of
from invoicing.documents.einvoice.profiles import Profile, electronic_address_of, is_peppol_within
from invoicing.documents.text import one_line
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.parties import PartyDetails

# The standard's code for Kosovo.
_COUNTRIES = {"XK": "1A"}
# Peppol takes a company number from these only if it is one of their register's.
_STRICT_REGISTERS = ("DK", "NL", "SE")


def party_terms(letterhead: Letterhead, *, with_vat: bool) -> dict[str, Any]:
    seller = _party(letterhead.seller, letterhead, with_vat) | {"legal_info": letterhead.legal_footer}
    if with_vat and "vat_identifier" not in seller:
        seller["tax_identifier"] = letterhead.seller.tax_id
    return {
        "BG-4": seller,
        "BG-7": _party(letterhead.buyer, letterhead, with_vat),
        # CII must say something of delivery, and who received the work is all that is always known.
        "BG-13": _address(letterhead.buyer),
    }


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


def _party(party: PartyDetails, letterhead: Letterhead, with_vat: bool) -> dict[str, Any]:
    profile = letterhead.einvoice_profile
    contact = {"name": party.contact_name, "phone": party.phone, "email": party.email}
    terms = _address(party) | {"contacts": [contact] if any(map(one_line, contact.values())) else []}
    if address := electronic_address_of(party, profile):
        terms |= {"einvoicing_addr_schemeid": address.scheme, "einvoicing_addr": address.value}
    if registration := registration_of(party):
        terms |= {"legal_identifier_schemeid": registration.scheme, "legal_identifier": registration.value}
    elif not (profile == Profile.PEPPOL and party.country in _STRICT_REGISTERS):
        terms["legal_identifier"] = party.registration_number
    needs_scheme = profile == Profile.FRANCE or is_peppol_within("DK", letterhead)
    # An invoice outside VAT may name no VAT number.
    if with_vat and (vat_number := vat_number_of(party)):
        terms["vat_identifier"] = vat_number
    elif one_line(party.tax_id) and not needs_scheme:
        terms["identifiers"] = {None: party.tax_id}
    return terms
