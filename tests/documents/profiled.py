"""Fictional firms and clients that have what each profile needs."""

from decimal import Decimal

from invoicing.defaults.models import InvoiceSettings
from invoicing.documents.queries import xml_of
from tests.documents.reading import values_in
from tests.documents.rules import broken_rules
from tests.factories import ClientFactory
from tests.rows import configure

IBAN = "DE89370400440532013000"
_ADDRESS = {"address_line1": "Example Street 1", "postal_code": "12345", "city": "Exampleton"}
# By country: a tax ID as people type it there, and a Peppol ID.
PARTIES = {
    "BE": ("BE 0123.456.749", "0208:0123456749"),
    "DE": ("DE 123 456 788", "9930:DE123456788"),
    "DK": ("13585628", "0184:DK13585628"),
    "FR": ("FR 40 303 265 045", "0009:30326504500011"),
    "IS": ("450401-3150", "0196:4504013150"),
    "IT": ("00743110157", "0211:IT00743110157"),
    "NL": ("004495445B01", "0106:12345678"),
    "NO": ("995 525 828 MVA", "0192:995525828"),
    "SE": ("SE123456789701", "0007:1234567897"),
}
# A profile, the firm's country and the client's.
TRADES = {
    "en16931": ("en16931", "DE", "FR"),
    "xrechnung": ("xrechnung", "DE", "DE"),
    "peppol": ("peppol", "NL", "BE"),
    "peppol in Germany": ("peppol", "DE", "DE"),
    "france": ("france", "FR", "FR"),
}


def _party(country):
    tax_id, address = PARTIES[country]
    return {**_ADDRESS, "country": country, "tax_id": tax_id, "electronic_address": address}


def trading(firm, profile, seller, buyer, **details):
    """Gives the firm its details, and returns a client."""
    contact = {"contact_name": "Erika Muster", "phone": "+49 30 5550100", "email": "office@example.com"}
    configure(firm, **_party(seller), **contact)
    InvoiceSettings.objects.update_or_create(firm=firm, defaults={"iban": IBAN, "bic": "COBADEFFXXX"})
    usual = {"currency": "EUR", "email": "pay@example.com", "buyer_reference": "04011000-12345-03"}
    return ClientFactory(firm=firm, einvoice_profile=profile, **(_party(buyer) | usual | details))


def accepted(document, total=None):
    """Its CII and UBL, once the rules of its profile have found nothing in either."""
    profile = document.letterhead["einvoice_profile"]
    cii, ubl = xml_of(document, "cii"), xml_of(document, "ubl")
    broken = broken_rules(cii, "cii", profile) + broken_rules(ubl, "ubl", profile)
    assert not broken, "\n".join(broken)
    due = values_in(ubl, "PayableAmount")
    assert values_in(cii, "DuePayableAmount") == due
    assert Decimal(*due) == (document.total if total is None else Decimal(total))
    return cii, ubl
