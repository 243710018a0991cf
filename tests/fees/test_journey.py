from datetime import date
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from invoicing.invoices.models import Invoice
from invoicing.verify.queries import verify_books
from tests.browser import serious_findings
from tests.factories import EntryFactory, ProjectFactory, RateFactory
from timeentries.expenses.services import add_expense


@pytest.mark.django_db(transaction=True)
def test_time_a_milestone_and_an_expense_are_billed_voided_and_billed_again(
    visit, firm, admin, customer, project
):
    RateFactory(firm=firm, bill_rate=150)
    rebrand, day = ProjectFactory(firm=firm, client=customer, name="Rebrand"), date(2026, 3, 2)
    for worked_on, hours in ((project, 2), (rebrand, 5)):
        EntryFactory(member=admin, project=worked_on, date=day, seconds=hours * 3600)
    spent = {"amount": Decimal(640), "markup_percent": Decimal(10), "billable": True}
    add_expense(actor=admin, project=project, date=day, category="Travel", **spent)
    page = visit(admin, firm.url("projects:show", rebrand.pk))
    dialog, sidebar = page.get_by_role("dialog"), page.get_by_role("navigation", name="Main")

    def click(name, scope=page, role="link"):
        scope.get_by_role(role, name=name, exact=True).first.click()

    def bill_and_issue(number):
        click("Create draft for 4,337.00 USD", role="button")
        click("Issue")
        click("Issue invoice", dialog, "button")
        expect(page.get_by_role("heading", name=f"Invoice {number}")).to_be_visible()
        amounts = page.get_by_role("region", name="Lines").locator("[data-label=Amount]")
        expect(amounts).to_have_text(["300.00", "3,333.00", "704.00"])

    click("Billed by time, in USD")
    expect(dialog).to_contain_text("from 1,754.00 USD (7.00 h) to 1,004.00 USD (2.00 h)")
    dialog.get_by_role("radio", name="Fixed fee").check()
    dialog.get_by_label("Fixed fee in USD").fill("10000")
    click("Save", dialog, "button")
    click("Add milestone")
    dialog.get_by_label("Name").fill("Concept")
    dialog.get_by_label("percentage").fill("33.33")
    click("Add milestone", dialog, "button")
    click("Complete Concept", role="button")
    expect(page.get_by_role("row", name="Concept")).to_contain_text("Ready to bill")
    assert serious_findings(page) == []

    click("Bill time", sidebar)
    expect(page.get_by_role("row", name="Acme Example Co")).to_contain_text("With 1 milestone and 1 expense")
    click("Bill Acme Example Co")
    page.get_by_label("Bill Rebrand – Concept").uncheck()
    expect(page.get_by_role("button", name="Create draft for 1,004.00 USD")).to_be_visible()
    page.get_by_label("Bill expenses").uncheck()
    expect(page.get_by_role("button", name="Create draft for 300.00 USD")).to_be_visible()
    page.reload()
    page.get_by_label("Bill expenses").check()
    expect(page.get_by_role("button", name="Create draft for 1,004.00 USD")).to_be_visible()
    assert serious_findings(page) == []
    page.get_by_label("Bill Rebrand – Concept").check()
    bill_and_issue("0001")

    page.locator("summary", has_text="More").click()
    click("Void")
    expect(dialog).to_contain_text("Releases 1 entry, 2.00 h, and 1 milestone and 1 expense")
    click("Void invoice", dialog, "button")
    expect(page.locator(".stamp")).to_have_text("Void")

    click("Bill time", sidebar)
    click("Bill Acme Example Co")
    bill_and_issue("0002")
    click("Bill time", sidebar)
    expect(page.get_by_text("Nothing left to bill")).to_be_visible()

    assert list(Invoice.objects.order_by("id").values_list("status", "total")) == [
        ("void", 4337),
        ("issued", 4337),
    ]
    assert [fault for verdict in verify_books(firm) for fault in verdict.faults] == []
