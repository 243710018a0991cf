from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from django.utils import timezone

from invoicing.defaults.models import InvoiceSettings
from invoicing.defaults.queries import national_currency
from invoicing.documents.queries import pdf_of
from invoicing.invoices.models import Invoice
from invoicing.sending.links import share_invoice
from invup.models import Firm
from rates.models import ExchangeRate
from tests.api.calling import Api
from tests.documents.reading import text_of
from tests.factories import CreditNoteFactory, ManualInvoiceFactory, TaxFactory
from tests.invoicing.actions import issue
from tests.invoicing.test_withholding import faults_in
from tests.rows import configure


@pytest.fixture
def draft(firm, admin, customer):
    """A Spanish firm's, for USD 800 with 168.00 of VAT and 56.00 withheld."""
    configure(firm, country="ES")
    taxes = TaxFactory(actor=admin, percent=21), TaxFactory(actor=admin, percent=7, withholding=True)
    return ManualInvoiceFactory(actor=admin, client=customer, lines=[["800", *taxes]])


def quote(firm, units, day=date(2026, 3, 31)):
    return ExchangeRate.objects.create(firm=firm, day=day, base="USD", currency="EUR", units=Decimal(units))


@pytest.mark.parametrize(
    ("country", "home", "chosen", "expected"),
    [
        ("PL", "EUR", "", "PLN"),
        ("PA", "USD", "", "USD"),
        ("", "GBP", "", "GBP"),
        ("US", "USD", "", ""),
        ("CH", "CHF", "EUR", "EUR"),
    ],
)
def test_the_national_currency_is_the_countrys(country, home, chosen, expected):
    firm = Firm(country=country, currency=home)
    assert national_currency(firm, InvoiceSettings(tax_currency=chosen)) == expected


def test_vat_is_converted_at_the_rate_of_the_issue_date_and_frozen(client, as_, firm, admin, draft):
    quote(firm, "0.9123")
    quote(firm, "0.5", date(2026, 4, 2))
    invoice = issue(admin, draft)
    ExchangeRate.objects.all().delete()

    stated = "Tax in EUR: 153.27 EUR, at 1 USD = 0.9123 EUR (rate of Mar 31, 2026)."
    link = share_invoice(actor=admin, invoice_id=invoice.pk)
    assert stated in text_of(pdf_of(invoice))
    for page in (
        as_(admin).get(firm.url("invoices:show", invoice.pk)),
        client.get(firm.url("public_invoice:show", link.token)),
    ):
        assert stated in " ".join(page.text.split())
    assert Api(admin).get(f"invoices/{invoice.pk}")["national_tax"] == {
        "currency": "EUR",
        "amount": "153.27",
        "exchange_rate": "0.9123",
        "exchange_date": "2026-03-31",
    }
    with pytest.raises(DatabaseError, match="frozen"), transaction.atomic():
        Invoice.objects.update(national_tax=1)


def test_credits_use_the_invoices_rate_and_cancel_it_exactly(firm, admin, draft):
    quote(firm, "0.9123")
    invoice = issue(admin, draft)
    quote(firm, "0.5", date(2026, 4, 2))

    notes = [
        CreditNoteFactory(actor=admin, invoice=invoice, amount=amount, issued_on=date(2026, 4, 2))
        for amount in ("228", "228", None)
    ]

    # Each quarter is 38.3166.
    assert [str(round(note.national_tax, 2)) for note in notes] == ["38.32", "38.31", "76.64"]
    assert faults_in(firm) == []


def test_verify_notices_a_wrong_conversion(firm, draft):
    Invoice.objects.update(tax_currency="EUR", tax_exchange_rate=Decimal("0.9"), national_tax=150)

    assert "its tax in EUR does not follow from its rate" in str(faults_in(firm))


def test_without_a_rate_the_api_issues_it_and_warns(admin, draft):
    api = Api(admin)
    assert "no exchange rate from USD" in api.get(f"invoices/{draft.pk}")["warnings"][0]

    issued = api.post(f"invoices/{draft.pk}/issue", 200)

    assert issued["national_tax"] is None
    assert issued["warnings"] == ["It does not state its tax in EUR, as no exchange rate was known."]


def test_the_page_asks_before_issuing_on_a_day_without_a_rate(as_, firm, admin, draft):
    quote(firm, "0.9", timezone.localdate())
    browser, url = as_(admin), firm.url("invoices:issue", draft.pk)
    asked = {"issued_on": "2026-04-01", "expected_total": "912"}

    assert "no exchange rate" not in browser.get(url).text
    refused = browser.post(url, asked)

    assert refused.status_code == 422
    assert "no exchange rate from USD for Apr 1, 2026" in refused.text
    assert browser.post(url, asked | {"without_national_tax": "on"}).status_code == 302


def test_a_typed_rate_wins_while_the_national_currency_stays(firm, admin, draft):
    api, path = Api(admin), f"invoices/{draft.pk}"
    quote(firm, "0.9123")

    assert api.patch(path, tax_exchange_rate="0.85")["national_tax"]["amount"] == "142.80"
    api.patch(path, 422, tax_exchange_rate="0")
    api.patch("invoice-settings", tax_currency="GBP")
    assert api.get(path)["national_tax"] is None
    assert api.patch(path, tax_exchange_rate="0.85")["national_tax"]["currency"] == "GBP"

    assert "Tax in GBP: 142.80 GBP, at 1 USD = 0.85 GBP." in text_of(pdf_of(issue(admin, draft)))
