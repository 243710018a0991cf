"""What a draft says before issue, when its client takes a profile."""

import re
from decimal import Decimal
from html import unescape

import pytest

from invoicing.contracts.models import Run
from invoicing.defaults.models import InvoiceSettings
from invoicing.documents.queries import einvoice_of
from tests.api.calling import Api
from tests.contracts.running import APRIL, fixed, monthly, run
from tests.documents.profiled import trading
from tests.factories import ClientFactory, ManualInvoiceFactory, TaxFactory
from tests.invoicing.actions import issue
from tests.rows import configure


@pytest.mark.parametrize(
    ("trade", "side", "changes", "message"),
    [
        ("xrechnung DE DE", "seller", {"phone": "ask"}, "at least three digits"),
        ("xrechnung DE DE", "buyer", {"email": "", "electronic_address": ""}, "email address or electronic"),
        ("peppol DE DE", "seller", {"contact_name": " "}, "Your firm's contact person"),
        ("peppol BE BE", "buyer", {"electronic_address": "0208:0123456740"}, "not a valid Peppol ID"),
        ("peppol BE BE", "buyer", {"buyer_reference": ""}, "or a purchase order"),
        ("peppol NL NL", "buyer", {"address_line1": ""}, "The client's street address"),
        ("peppol NL BE", "settings", {"iban": ""}, "bank account"),
        ("peppol DK BE", "seller", {"tax_id": "1", "electronic_address": "9930:DE1"}, "company number"),
        ("peppol NO BE", "seller", {"tax_id": "NO995525828"}, "not a valid VAT number"),
        ("peppol BE BE", "seller", {"country": "GR"}, "myDATA"),
        ("peppol SE BE", "tax", {"percent": 20}, "6%, 12% or 25%"),
        ("france FR FR", "tax", {"percent": 19}, "VAT 19% is not one of France's"),
        ("france FR FR", "seller", {"country": "DE"}, "for firms in France"),
        ("france FR FR", "buyer", {"tax_id": "", "electronic_address": ""}, "The client's company number"),
        (
            "france FR FR",
            "buyer",
            {"registration_number": "552008443", "electronic_address": "0225:303265045"},
            "as in 0225:552008443",
        ),
        ("france FR FR", "buyer", {"currency": "USD"}, "in euros too"),
        ("france FR FR", "settings", {"invoice_prefix": "F."}, "no full stop"),
    ],
)
def test_each_gap_is_named(firm, owner, trade, side, changes, message):
    client, tax = trading(firm, *trade.split()), TaxFactory(actor=owner)
    rows = {"seller": firm, "buyer": client, "settings": InvoiceSettings.objects.get(), "tax": tax}
    configure(rows[side], **changes)

    [gap] = einvoice_of(ManualInvoiceFactory(actor=owner, client=client, lines=[["100", tax]])).gaps

    assert message in gap.message


def test_the_draft_links_each_missing_field_to_its_input(as_, firm, admin, accountant):
    client = ClientFactory(firm=firm, einvoice_profile="xrechnung", email="")
    invoice = ManualInvoiceFactory(actor=admin, client=client)
    browser = as_(admin)

    for name in ("invoices:show", "invoices:issue"):
        page = browser.get(firm.url(name, invoice.pk)).text
        assert "Not ready as an e-invoice" in page
        links = re.findall(r'<a href="([^"#]+)#(id_\w+)">', page)
    forms = {url: browser.get(url).text for url in dict(links)}

    assert [field for url, field in links if f'id="{field}"' in forms[url]] == [
        f"id_{name}"
        for name in (
            *("country", "tax_id", "country", "postal_code", "city", "contact_name", "phone", "email"),
            *("iban", "postal_code", "city", "buyer_reference", "email"),
        )
    ]
    page = unescape(as_(accountant).get(firm.url("invoices:show", invoice.pk)).text)
    assert "Your firm's phone number is missing. An admin can change it." in " ".join(page.split())


def test_the_api_warns_and_an_issued_invoice_keeps_its_profile(as_, firm, admin):
    client = trading(firm, "peppol", "BE", "BE", buyer_reference="")
    lacking = ManualInvoiceFactory(actor=admin, client=client, fixed_discount=Decimal(1))
    ready = ManualInvoiceFactory(actor=admin, client=client, reference="PO 7")
    api = Api(admin)

    [warning] = api.get(f"invoices/{lacking.pk}")["warnings"]
    assert "Peppol BIS Billing. The client's buyer reference" in warning
    assert api.get(f"invoices/{ready.pk}")["warnings"] == []
    lacking, ready = issue(admin, lacking), issue(admin, ready)
    configure(client, einvoice_profile="en16931")

    refused = as_(admin).get(firm.url("documents:xml", lacking.pk))
    assert (refused.status_code, "buyer reference" in refused.text) == (409, True)
    assert einvoice_of(ready) == (True, [], "Peppol BIS Billing")


def test_a_contract_leaves_a_draft_that_its_client_would_reject(firm, admin):
    client = trading(firm, "xrechnung", "DE", "DE", buyer_reference="", currency=firm.currency)
    monthly(admin, client, fixed(), finish="issue")

    run(firm, APRIL)

    held = Run.objects.get()
    assert held.invoice.is_draft
    assert "was not issued" in held.note
    assert "Leitweg-ID" in held.note
