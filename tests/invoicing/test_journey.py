import pytest
from playwright.sync_api import expect

from tests.browser import pick, serious_findings
from tests.factories import PASSWORD


@pytest.mark.django_db(transaction=True)
def test_from_sign_up_to_an_invoice_and_back(visit):
    page = visit(None, "/")
    dialog, sidebar = page.get_by_role("dialog"), page.get_by_role("navigation", name="Main")

    def click(name, scope=page, role="link"):
        scope.get_by_role(role, name=name, exact=True).first.click()

    page.get_by_label("Your name").fill("Olive Owner")
    page.get_by_label("Email").fill("olive@example.com")
    page.get_by_label("Password").fill(PASSWORD)
    click("Create account", role="button")
    page.get_by_label("Firm name").fill("Olive & Co")
    click("Create firm", role="button")

    click("Add client")
    page.get_by_label("Name", exact=True).fill("Acme Example Co")
    click("Add client", role="button")
    click("New project")
    page.get_by_label("Name", exact=True).fill("Audit")
    click("Add project", role="button")

    click("Time", sidebar)
    pick(page.locator("#log"), "Project", "Audit")
    for duration, total in (("40m", "0:40"), ("2:00", "2:40")):
        page.get_by_label("Duration").fill(duration)
        page.keyboard.press("Enter")
        expect(page.locator("tfoot")).to_contain_text(total)

    click("Bill time", sidebar)
    click("Bill Acme Example Co")
    click("Set a rate")
    page.get_by_label("Bill rate").fill("135")
    click("Add rate", role="button")
    page.get_by_label("By member").check()
    page.get_by_role("link", name="Olive Owner 2 entries").click()
    page.locator("[name=take]").last.uncheck()
    expect(page.get_by_role("button", name="Create draft for 90.00 USD")).to_be_visible()
    page.reload()
    expect(page.get_by_role("cell", name="0.6667")).to_be_visible()
    assert serious_findings(page) == []
    page.locator("[name=take]").last.check()
    click("Create draft for 360.00 USD", role="button")

    page.get_by_label("Quantity").fill("2.5")
    page.keyboard.press("Tab")
    expect(page.locator("#invoice-totals")).to_contain_text("337.50 USD")
    expect(page.get_by_label("Unit price")).to_be_focused()
    assert serious_findings(page) == []
    click("Issue")
    click("Issue invoice", dialog, "button")
    expect(page.get_by_role("heading", name="Invoice 0001")).to_be_visible()

    click("Bill time", sidebar)
    expect(page.get_by_text("Nothing left to bill")).to_be_visible()

    click("Invoices", sidebar)
    click("0001")
    page.locator("summary", has_text="More").click()
    click("Void")
    expect(dialog).to_contain_text("Releases 2 entries, 2.67 h")
    click("Void invoice", dialog, "button")
    expect(page.locator(".stamp")).to_have_text("Void")
    click("Bill time", sidebar)
    expect(page.get_by_role("row", name="Acme Example Co")).to_contain_text("360.00 USD")
