import pytest

from tests.factories import ClientFactory, InvoiceSettingsFactory
from tests.rows import configure


@pytest.fixture
def european(firm):
    """A client of a firm that has every detail that an e-invoice needs."""
    address = {"address_line1": "Beispielweg 1", "postal_code": "10115", "city": "Berlin", "country": "DE"}
    configure(firm, tax_id="DE 123 456 788", email="office@example.com", **address)
    InvoiceSettingsFactory(firm=firm, iban="DE89370400440532013000", bic="COBADEFFXXX")
    return ClientFactory(
        firm=firm, name="Exemple SARL", currency="EUR", city="Lyon", country="FR", tax_id="FR40303265045"
    )
