import pytest
from playwright.sync_api import expect

from tests.browser import serious_findings
from tests.factories import ISSUE_DAY, ManualInvoiceFactory, TaxFactory

pytestmark = pytest.mark.django_db(transaction=True)


def test_from_a_payment_to_ageing_statement_and_export(visit, firm, accountant, customer):
    invoice = ManualInvoiceFactory(
        actor=accountant,
        client=customer,
        lines=[["100", TaxFactory(actor=accountant, percent=20)]],
        issued=True,
    )
    page = visit(accountant, firm.url("invoices:show", invoice.pk))
    dialog = page.get_by_role("dialog")

    for amount, left in [("50", "70.00"), ("7", "63.00")]:
        page.get_by_role("link", name="Record a payment").click()
        dialog.get_by_label("Amount").fill(amount)
        dialog.get_by_role("button", name="Record payment").click()
        expect(page.get_by_text(f"{left} USD left to pay")).to_be_visible()
    page.get_by_role("link", name="Reverse the payment of 7.00").click()
    dialog.get_by_role("button", name="Reverse payment").click()
    expect(page.get_by_text("70.00 USD left to pay")).to_be_visible()

    visit(accountant, firm.url("payments:statement", customer.pk, date_from=ISSUE_DAY, date_to="2099-01-01"))
    expect(page.locator(".paper-totals")).to_contain_text("70.00 USD")
    visit(accountant, firm.url("payments:ageing", on="2099-01-01"))
    assert serious_findings(page) == []
    page.get_by_role("link", name="70.00", exact=True).first.click()
    expect(page.get_by_role("row", name="0001")).to_contain_text("70.00 USD")

    visit(accountant, firm.url("invoices:list"))
    page.get_by_role("link", name="Export").click()
    dialog.get_by_label("From", exact=True).fill("2026-04-01")
    dialog.get_by_label("To", exact=True).fill("2026-04-30")
    dialog.get_by_role("radio", name="Xero").check()
    dialog.get_by_role("button", name="Continue").click()
    dialog.get_by_label("Xero's tax rate for VAT 20%").fill("Output tax")
    with page.expect_download() as download:
        dialog.get_by_role("button", name="Download").click()

    assert download.value.suggested_filename == "sample-xero-2026-04-01-to-2026-04-30.csv"
    assert ",Item 1,1,100.00,,200,Output tax,20.00," in download.value.path().read_text("utf-8-sig")
