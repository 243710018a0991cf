import pytest

from invoicing.documents.einvoice.identifiers import network_address_of, registration_of, vat_number_of
from invoicing.invoices.parties import PartyDetails


@pytest.mark.parametrize(
    ("country", "typed", "number"),
    [
        ("DE", "de 136.695.976", "DE136695976"),
        ("DE", "136695976", "DE136695976"),
        ("DE", "USt-IdNr. DE136695976 (Berlin 2)", "DE136695976"),
        ("DE", "12/345/67890 / DE136695976", "DE136695976"),
        ("DE", "DE 123456789 USt", "DE123456789"),
        ("DE", "12/345/67890", ""),
        ("AT", "U13585627", "ATU13585627"),
        ("BE", "BTW BE 0123.456.749 RPR Gent", "BE0123456749"),
        ("CH", "CHE-107.787.577 MWST", "CHE107787577MWST"),
        ("CH", "CHE-107.787.577 MWST/TVA/IVA", "CHE107787577MWST"),
        ("ES", "B-58378431", "ESB58378431"),
        ("ES", "NIF 54362315-K", "ES54362315K"),
        ("FR", "303265045", ""),
        ("GB", "980 7806 84", "GB980780684"),
        ("GR", "094259216", "EL094259216"),
        ("GR", "GR094259216", "EL094259216"),
        ("IE", "6433435 F", "IE6433435F"),
        ("IT", "P.IVA 00743110157", "IT00743110157"),
        ("NL", "004495445B01", "NL004495445B01"),
        ("NO", "995 525 828 MVA", "NO995525828MVA"),
        ("NO", "995 525 828", ""),
        ("US", "DE136695976", "DE136695976"),
        ("US", "12-3456789", ""),
        ("US", "US resident", ""),
        ("XK", "XK810", ""),
    ],
)
def test_the_vat_number_in_a_tax_id(country, typed, number):
    assert vat_number_of(PartyDetails("Example", country=country, tax_id=typed)) == number


@pytest.mark.parametrize(
    ("country", "details", "found"),
    [
        ("FR", {"registration_number": "RCS Paris 303 265 045"}, ("0002", "303265045")),
        ("FR", {"tax_id": "303 265 045 00011"}, ("0002", "303265045")),
        ("RE", {"tax_id": "FR40303265045"}, ("0002", "303265045")),
        ("FR", {"tax_id": "DE136695976"}, None),
        ("NL", {"registration_number": "KvK 12345678"}, ("0106", "12345678")),
        ("NL", {"tax_id": "NL004495445B01"}, None),
        ("SE", {"tax_id": "SE123456789701"}, ("0007", "1234567897")),
        ("BE", {"registration_number": "0123.456.740"}, None),
    ],
)
def test_the_company_number(country, details, found):
    assert registration_of(PartyDetails("Example", country=country, **details)) == found


@pytest.mark.parametrize("typed", ["0208:0123456740", "0088:123", "0001:1", "EM:pay@example.com", "0208"])
def test_an_address_that_peppol_would_reject(typed):
    assert network_address_of(PartyDetails("Example", electronic_address=typed)) is None
