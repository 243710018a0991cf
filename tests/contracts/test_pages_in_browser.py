from datetime import timedelta
from urllib.parse import urljoin

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from invoicing.invoices.drafts import delete_draft
from tests.browser import serious_findings
from tests.contracts.running import monthly, retainer, run
from tests.factories import ClientFactory, EntryFactory, ProjectFactory, RateFactory


@pytest.mark.django_db(transaction=True)
def test_from_a_member_rate_product_to_its_line(visit, firm, admin, staff):
    client = ClientFactory(firm=firm, name="Beispiel GmbH", currency="EUR")
    project = ProjectFactory(firm=firm, name="Audit", client=client)
    RateFactory(firm=firm, bill_rate=120, member=admin, currency="EUR")
    RateFactory(firm=firm, bill_rate=999, project=project, currency="EUR")
    EntryFactory(
        member=admin, project=project, minutes=180, date=timezone.localdate(), description="Stock count"
    )
    EntryFactory(member=staff, project=project, minutes=300, date=timezone.localdate())
    page = visit(admin, firm.url("products:list"))
    dialog, preview = page.get_by_role("dialog"), page.get_by_role("region", name="Preview")

    page.get_by_role("link", name="Add a product").click()
    dialog.get_by_label("Name").fill("Consulting")
    dialog.get_by_label("Calculation").select_option("hourly")
    dialog.get_by_label("Price").fill("75")
    dialog.get_by_label("Calculation").select_option("member_rate")
    expect(dialog.get_by_label("Price")).to_be_hidden()
    expect(dialog.get_by_text("billed at their base rate")).to_be_visible()
    assert serious_findings(page) == []
    dialog.get_by_role("button", name="Save product").click()
    expect(page.get_by_text("Product saved.")).to_be_visible()

    page.get_by_role("link", name="Clients", exact=True).click()
    page.get_by_role("link", name="Beispiel GmbH").click()
    page.get_by_role("link", name="New contract").click()
    dialog.get_by_label("What it bills").select_option(label="Consulting – Time at members' base rates")
    dialog.get_by_role("button", name="Add contract").click()
    preview.wait_for()

    expect(preview.locator("tfoot")).to_contain_text("360.00 EUR")
    expect(page.get_by_text("Sam Staff has no rate")).to_be_visible()
    page.get_by_role("link", name="Set their base rate").click()
    page.get_by_label("Bill rate").fill("60")
    page.get_by_role("button", name="Add rate").click()
    preview.wait_for()
    expect(preview.locator("tfoot")).to_contain_text("660.00 EUR")
    address = page.url
    preview.get_by_role("link", name="Ada Admin").click()
    expect(preview).to_contain_text("Stock count")
    assert (page.url, serious_findings(page)) == (address, [])

    page.get_by_role("link", name="Bill now").click()
    expect(dialog).to_contain_text("Makes a draft for 660.00 EUR, with 2 entries")
    dialog.get_by_role("button", name="Bill this period").click()
    expect(page.get_by_label("Unit price")).to_have_value("660.00")
    expect(page.locator("#invoice-totals")).to_contain_text("660.00 EUR")


@pytest.mark.django_db(transaction=True)
def test_from_new_terms_to_billing_again_and_archiving(visit, firm, admin, customer):
    this_month = timezone.localdate().replace(day=1)
    contract = monthly(admin, customer, retainer(), starts_on=(this_month - timedelta(1)).replace(day=1))
    delete_draft(actor=admin, invoice_id=run(firm, this_month)[0].invoice_id)
    page = visit(admin, firm.url("contracts:show", contract.pk))
    dialog = page.get_by_role("dialog")

    page.get_by_role("link", name="Edit Support").click()
    dialog.get_by_label("Price").fill("3000")
    expect(dialog.get_by_label("From which period?")).to_have_value(str(this_month))
    dialog.get_by_role("button", name="Save row").click()
    expect(page.get_by_role("heading", name="Terms by period")).to_be_visible()
    assert serious_findings(page) == []

    page.get_by_role("link", name="Bill again").click()
    expect(dialog.get_by_label("Today's terms: 3,000.00 USD")).not_to_be_checked()
    dialog.get_by_role("button", name="Create draft").click()
    expect(page.locator("#invoice-totals")).to_contain_text("2,000.00 USD")

    page.goto(urljoin(page.url, firm.url("clients:show", customer.pk)))
    page.locator(f'a[href="{firm.url("clients:archive", customer.pk)}"]').dispatch_event("click")
    expect(dialog).to_contain_text("Monthly contract: 3,000.00 USD a month")
    dialog.get_by_role("button", name="End contracts today and archive").click()
    expect(page.get_by_text("and stopped its contracts")).to_be_visible()
    contract.refresh_from_db()
    assert contract.ends_on is not None
