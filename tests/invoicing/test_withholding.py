from datetime import date
from decimal import Decimal

import pytest

from invoicing.defaults.models import Tax
from invoicing.documents.queries import pdf_of
from invoicing.invoices.models import Invoice, InvoiceTax
from invoicing.journal.documents import document_entries
from invoicing.verify.queries import verify_books
from tests.api.calling import Api
from tests.documents.reading import text_of
from tests.exports.importers import download, quickbooks_totals, xero_totals
from tests.exports.test_layouts import table
from tests.factories import (
    CreditNoteFactory,
    EntryFactory,
    ManualInvoiceFactory,
    PaymentFactory,
    RateFactory,
    TaxFactory,
)

APRIL = "date_from=2026-04-01&date_to=2026-04-30"


@pytest.fixture
def taxes(admin):
    return [
        TaxFactory(actor=admin, name="IVA", percent=21),
        TaxFactory(actor=admin, name="IRPF", percent=7, withholding=True),
    ]


@pytest.fixture
def invoice(admin, customer, taxes):
    return ManualInvoiceFactory(actor=admin, client=customer, lines=[["800", *taxes]], issued=True)


def faults_in(firm):
    return [fault for verdict in verify_books(firm) for fault in verdict.faults]


def amounts(shown):
    return [tax["amount"] for tax in shown["taxes"]], shown["total"]


def test_800_with_21_percent_added_and_7_withheld_is_912_from_preview_to_payment(firm, admin, project, taxes):
    RateFactory(project=project, bill_rate=100)
    EntryFactory(member=admin, project=project, minutes=480)
    api, asked = (
        Api(admin),
        {"client_id": project.client_id, "grouping": "single", "tax_ids": [tax.pk for tax in taxes]},
    )

    preview, draft = api.post("invoices/preview", 200, **asked), api.post("invoices", **asked)
    issued = api.post(f"invoices/{draft['id']}/issue", 200, issued_on="2026-04-01")

    assert amounts(preview) == amounts(draft) == amounts(issued) == (["168.00", "-56.00"], "912.00")
    assert issued["balance"] == "912.00"
    invoice = Invoice.objects.get()
    assert "IVA 21% on 800.00 168.00 IRPF 7% on 800.00 -56.00 Total 912.00" in text_of(pdf_of(invoice))
    PaymentFactory(actor=admin, invoice=invoice, amount="912")
    assert api.get(f"invoices/{invoice.pk}")["status"] == "paid"
    assert faults_in(firm) == []


def test_a_credit_gives_back_its_share_of_both(firm, admin, invoice):
    part = CreditNoteFactory(actor=admin, invoice=invoice, amount="114")
    rest = CreditNoteFactory(actor=admin, invoice=invoice)

    assert [(note.subtotal, *(tax.amount for tax in note.taxes.all())) for note in (part, rest)] == [
        (100, 21, -7),
        (700, 147, -49),
    ]
    assert faults_in(firm) == []


def test_a_deposit_is_deducted_with_what_it_withheld_even_after_the_rate_changed(
    firm, admin, customer, taxes
):
    api = Api(admin)
    deposit = api.post("invoices/deposit", client_id=customer.pk, amount="300", tax_ids=[t.pk for t in taxes])
    assert api.post(f"invoices/{deposit['id']}/issue", 200, issued_on="2026-04-01")["total"] == "342.00"
    api.patch(f"taxes/{taxes[1].pk}", percent="15")

    final = ManualInvoiceFactory(actor=admin, client=customer, lines=[["800", *taxes]], issued=True)

    # 800 + 168 - 120, less the 342 that was paid ahead.
    assert final.total == 506
    assert Tax.objects.get(archived=True).withholding
    assert faults_in(firm) == []


def test_the_tax_summary_never_sets_it_against_vat(as_, firm, admin, invoice):
    PaymentFactory(actor=admin, invoice=invoice, amount="456")
    browser, api = as_(admin), Api(admin)

    def rows(basis):
        items = api.get(f"reports/tax?{APRIL}&basis={basis}")["items"]
        return [(each["withholding"], each["net"], each["tax"]) for each in items]

    assert rows("invoice") == [(False, "800.00", "168.00"), (True, "800.00", "-56.00")]
    assert rows("cash") == [(False, "400.00", "84.00"), (True, "400.00", "-28.00")]
    page = browser.get(f"{firm.url('tax:summary')}?{APRIL}")
    assert [total.amount for _, total, _ in page.context["tables"]] == [168, -56]
    for withheld, total in ((False, 168), (True, -56)):
        assert f"withheld={withheld}" in page.text
        detail = browser.get(f"{firm.url('tax:detail')}?{APRIL}&currency=USD&withheld={withheld}")
        assert [each.amount for each in detail.context["totals"]] == [total]


def test_the_journal_holds_it_as_an_asset(firm, invoice):
    [entry] = document_entries(firm, date(2026, 4, 1), date(2026, 4, 30))

    assert {posting.account.path: posting.amount for posting in entry.postings} == {
        "Assets:Receivables": 912,
        "Assets:WithheldTax": 56,
        "Income:Sales": -800,
        "Liabilities:Tax": -168,
    }


def test_exports_keep_it_apart_from_sales_and_vat(as_, firm, admin, invoice):
    CreditNoteFactory(actor=admin, invoice=invoice, amount="114")
    browser = as_(admin)

    xero = download(browser, firm, "xero", withheld="620")
    quickbooks = download(browser, firm, "quickbooks")

    assert table(xero, "*AccountCode", "*UnitAmount", "*TaxType")[:2] == [
        ("200", "800.00", "IVA 21%"),
        ("620", "-56.00", "Tax Exempt"),
    ]
    assert xero_totals(xero) == {"0001": 912, "CN-0001": -114}
    assert quickbooks_totals(quickbooks) == {"0001": 968, "0001-W": -56, "CN-0001": -121, "CN-0001-W": 7}
    assert ("0001-W", "IRPF 7%") in table(quickbooks, "*InvoiceNo", "Item(Product/Service)")
    assert table(download(browser, firm, "invoices"), "Net", "Tax", "Withheld", "Total") == [
        ("800.00", "168.00", "56.00", "912.00"),
        ("-100.00", "-21.00", "-7.00", "-114.00"),
    ]


def test_verify_notices_a_withheld_tax_that_was_added(firm, admin, customer, taxes):
    ManualInvoiceFactory(actor=admin, client=customer, lines=[["800", *taxes]])
    InvoiceTax.objects.filter(withholding=True).update(amount=Decimal(56))
    Invoice.objects.update(tax_total=224, total=1024)

    assert "a tax does not follow from the lines" in str(faults_in(firm))


def test_a_tax_becomes_withheld_only_until_it_is_on_an_issued_invoice(admin, customer):
    api = Api(admin)
    tax = TaxFactory(actor=admin, percent=15)
    draft = ManualInvoiceFactory(actor=admin, client=customer, lines=[["100", tax]])

    assert api.patch(f"taxes/{tax.pk}", withholding=True)["withholding"]
    assert api.post(f"invoices/{draft.pk}/issue", 200)["total"] == "85.00"
    assert "Add a new tax" in api.patch(f"taxes/{tax.pk}", 409, withholding=False)["detail"]
    for percent in ("0", "100"):
        refused = api.post("taxes", 422, name="Odd", percent=percent, withholding=True)
        assert "above 0% and below 100%" in refused["detail"]
