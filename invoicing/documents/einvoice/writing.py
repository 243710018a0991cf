from typing import Any

from invoicing.documents.einvoice.profiles import STANDARD, specification_of
from invoicing.documents.einvoice.terms import business_terms
from invoicing.documents.models import Format
from invoicing.documents.text import map_text, printable
from invoicing.invoices.letterhead import Letterhead, in_language_of
from invoicing.invoices.models import Invoice

_GENERAL_NOTE = "AAI"


def write_xml(invoice: Invoice, letterhead: Letterhead) -> dict[Format, bytes]:
    """For an invoice in which `gaps_in` finds nothing."""
    with in_language_of(invoice, letterhead):
        terms = business_terms(invoice, letterhead)
    profile = letterhead.einvoice_profile
    return {
        Format.CII: _write(terms, "factur-x", profile),
        Format.UBL: _write(terms | {"BG-1": list(map(_ubl_note, terms["BG-1"]))}, "ubl-2.1", profile),
    }


def as_factur_x(cii: bytes, profile: str) -> bytes:
    """The copy inside the PDF. Factur-X lets it name only the standard, which every profile also meets."""
    return cii.replace(specification_of(profile).encode(), STANDARD.encode(), 1)


def _ubl_note(note: dict[str, str]) -> dict[str, str]:
    """UBL takes what is between a note's first two "#" for its subject code, so give it a real one."""
    return {"BT-21": _GENERAL_NOTE} | note if note["BT-22"].count("#") > 1 else note


def _write(terms: dict[str, Any], flavor: str, profile: str) -> bytes:
    import facturx

    # Left on, the Schematron check would post the invoice to a server on this machine.
    xml: bytes = facturx.generate_xml(
        map_text(terms, printable), flavor, "en16931", check_xsd=False, check_schematron=False
    )
    # factur-x always names the plain standard, before any text of a user's.
    return xml.replace(STANDARD.encode(), specification_of(profile).encode(), 1)
