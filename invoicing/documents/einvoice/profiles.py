"""How the profiles differ from plain EN 16931."""

from invoicing.documents.einvoice import france
from invoicing.documents.einvoice.identifiers import Identifier, any_address_of, network_address_of
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.models import Invoice
from invoicing.invoices.parties import PartyDetails
from rates.models import EInvoiceProfile as Profile

STANDARD = "urn:cen.eu:en16931:2017"
PEPPOL_PROCESS = "urn:fdc:peppol.eu:2017:poacc:billing:01:1.0"
_SPECIFICATIONS: dict[str, str] = {
    Profile.XRECHNUNG: f"{STANDARD}#compliant#urn:xeinkauf.de:kosit:xrechnung_3.0",
    Profile.PEPPOL: f"{STANDARD}#compliant#urn:fdc:peppol.eu:2017:poacc:billing:3.0",
}


def specification_of(profile: str) -> str:
    return _SPECIFICATIONS.get(profile, STANDARD)


def is_peppol_within(country: str, letterhead: Letterhead) -> bool:
    """Peppol adds a country's own rules when both parties are in it."""
    countries = {letterhead.seller.country, letterhead.buyer.country}
    return letterhead.einvoice_profile == Profile.PEPPOL and countries == {country}


def follows_german_rules(letterhead: Letterhead) -> bool:
    return letterhead.einvoice_profile == Profile.XRECHNUNG or is_peppol_within("DE", letterhead)


def electronic_address_of(party: PartyDetails, profile: str) -> Identifier | None:
    if profile == Profile.FRANCE:
        return france.address_of(party)
    return any_address_of(party) if profile == Profile.XRECHNUNG else network_address_of(party)


def notes_with_mentions(invoice: Invoice, letterhead: Letterhead) -> str:
    """For the PDF, which must state the same terms as the XML."""
    mentions = " ".join(france.mentions().values()) if letterhead.einvoice_profile == Profile.FRANCE else ""
    return "\n\n".join(filter(None, [invoice.notes, mentions]))
