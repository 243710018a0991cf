import pytest
from playwright.sync_api import expect

from tests.browser import serious_findings
from tests.documents.reading import text_of, values_in
from tests.factories import EntryFactory, InvoiceFactory, ProjectFactory, RateFactory, TaxFactory
from tests.jobs.running import run_jobs
from tests.sending.mail_server import mail_server


@pytest.mark.django_db(transaction=True)
def test_from_draft_to_sent_part_paid_and_credited_with_the_same_totals(
    visit, firm, accountant, european, settings
):
    type(european).objects.update(email="accounts@example.com")
    RateFactory(firm=firm, bill_rate=150, currency="EUR")
    for name, minutes in (("Audit", 360), ("Payroll", 240)):
        EntryFactory(
            member=accountant, project=ProjectFactory(firm=firm, name=name, client=european), minutes=minutes
        )
    vat = TaxFactory(actor=accountant, percent=19)
    page = visit(accountant, firm.url("invoices:show", InvoiceFactory(actor=accountant, client=european).pk))
    dialog, totals = page.get_by_role("dialog"), page.locator("#invoice-totals")

    def assert_totals_agree(tax, total):
        expect(totals).to_contain_text(f"{total} EUR")
        pdf = page.request.get(
            page.get_by_role("link", name="PDF", exact=True).evaluate("link => link.href")
        ).body()
        assert tax in text_of(pdf)
        assert total in text_of(pdf)
        ubl = page.request.get(page.get_by_role("link", name="UBL").evaluate("link => link.href")).body()
        assert values_in(ubl, "TaxTotal/TaxAmount") == [tax]
        assert values_in(ubl, "TaxInclusiveAmount") == [total.replace(",", "")]
        return pdf

    page.get_by_role("link", name="Taxes, discount and details").click()
    dialog.get_by_label("Discount, %").fill("10")
    dialog.get_by_label("Tax", exact=True).select_option(str(vat.pk))
    dialog.get_by_role("button", name="Save").click()
    expect(totals).to_contain_text("1,606.50 EUR")
    page.get_by_role("link", name="Issue", exact=True).click()
    dialog.get_by_role("button", name="Issue invoice").click()
    expect(page.get_by_role("heading", name="Invoice 0001")).to_be_visible()
    pdf = assert_totals_agree("256.50", "1,606.50")

    with mail_server(settings) as mailbox:
        page.reload()
        page.get_by_role("link", name="Send", exact=True).click()
        dialog.get_by_role("button", name="Send").click()
        expect(page.get_by_role("link", name="Send again")).to_be_visible()
        run_jobs()
    assert [part.get_content() for part in mailbox.mails[0].iter_attachments()] == [pdf]

    page.get_by_role("link", name="Record a payment").click()
    dialog.get_by_label("Amount").fill("600")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Part-paid")).to_be_visible()

    page.locator("summary", has_text="More").click()
    page.get_by_role("link", name="Credit", exact=True).click()
    page.get_by_label("Lines or entries").check()
    page.get_by_label("Payroll").check()
    expect(page.locator("#credit-preview")).to_contain_text("642.60 EUR")
    assert serious_findings(page) == []
    page.get_by_role("button", name="Issue credit note").click()
    expect(page.get_by_role("heading", name="Credit note CN-0001")).to_be_visible()
    assert_totals_agree("102.60", "642.60")

    page.get_by_role("link", name="Invoice 0001").click()
    expect(totals).to_contain_text("363.90 EUR")
