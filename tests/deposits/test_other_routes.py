"""Month end, contracts, exports and the pages."""

from datetime import date
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from invoicing.invoices import drafts
from invoicing.month_end.queries import month_end
from invoicing.month_end.services import draft_month_end
from tests.api.calling import Api
from tests.deposits.acting import amounts, deposit_of
from tests.exports.importers import download
from tests.factories import (
    ISSUE_DAY,
    CreditNoteFactory,
    EntryFactory,
    FixedFeeProjectFactory,
    ManualInvoiceFactory,
    MilestoneFactory,
    ProjectFactory,
    RateFactory,
)


@pytest.mark.usefixtures("sound_books")
def test_month_end_deducts_what_it_shows(firm, owner, customer, project, as_):
    RateFactory(firm=firm, bill_rate=100)
    for place, minutes in ((project, 90), (ProjectFactory(firm=firm, client=customer), 60)):
        EntryFactory(member=owner, project=place, minutes=minutes)
    deposit_of(owner, customer, 1000, project=project)
    through = date(2026, 3, 31)

    page = as_(owner).get(firm.url("month_end:show", through=through))
    [month] = month_end(owner, through, ISSUE_DAY)
    shown = {customer.pk: month.fingerprint}
    drafted = draft_month_end(actor=owner, through=through, today=ISSUE_DAY, shown=shown, request_key=uuid4())

    assert "Less 150.00 USD of deposits" in " ".join(page.text.split())
    assert (amounts(drafted.invoices[0])[-1], drafted.invoices[0].total) == (-150, 100)


@pytest.mark.usefixtures("sound_books")
def test_a_contract_deducts_what_it_previews(owner, customer, vat):
    api, rows = Api(owner), [{"calculation": "fixed", "name": "Payroll", "price": "900"}]
    contract = api.post(
        "contracts",
        client_id=customer.pk,
        name="Payroll",
        frequency="monthly",
        starts_on="2026-03-01",
        rows=rows,
    )
    deposit_of(owner, customer, 500, vat)

    previewed = api.get(f"contracts/{contract['id']}/preview")
    run = api.post(f"contracts/{contract['id']}/bill-now")
    draft = api.get(f"invoices/{run['invoice_id']}")

    for answer in (previewed, draft):
        assert [line["amount"] for line in answer["lines"]] == ["900.00", "-500.00"]
        assert (answer["tax_total"], answer["total"]) == ("-100.00", "300.00")


def test_a_typed_line_for_a_project_deducts_its_deposit(owner, customer, project):
    deposit_of(owner, customer, 500, project=project)
    draft = ManualInvoiceFactory(actor=owner, client=customer, lines=[["100"], ["200"]])
    assert draft.total == 300
    draft.lines.filter(amount=200).update(project=project)
    assert drafts.edit_draft(actor=owner, invoice_id=draft.pk, notes="Thanks").total == 100


def test_xero_posts_deposits_to_their_own_account(firm, owner, customer, as_):
    deposit_of(owner, customer, 500)
    ManualInvoiceFactory(actor=owner, client=customer, lines=[["800"]], issued=True)

    [rows] = download(as_(owner), firm, "xero", deposits="835").values()

    posted = [(row["*AccountCode"], row["*UnitAmount"]) for row in rows]
    assert posted == [("835", "500.00"), ("200", "800.00"), ("835", "-500.00")]


def test_quickbooks_takes_each_deduction_as_an_opposite_document(firm, owner, customer, vat, as_):
    deposit_of(owner, customer, 500, vat)
    invoice = ManualInvoiceFactory(actor=owner, client=customer, lines=[["800"]], issued=True)
    assert invoice.total == 200
    note = CreditNoteFactory(actor=owner, invoice=invoice)

    files = download(as_(owner), firm, "quickbooks", deposits="Deposits")

    invoices, notes = (
        [(row["*InvoiceNo"], row["Item(Product/Service)"][:3], row["*ItemAmount"]) for row in rows]
        for _, rows in sorted(files.items(), reverse=True)
    )
    assert invoices == [
        ("0001", "Dep", "500.00"),
        ("0001", "VAT", "100.00"),
        ("0002", "Ser", "800.00"),
        (f"{note.number}-D", "Dep", "500.00"),
        (f"{note.number}-D", "VAT", "100.00"),
    ]
    assert notes == [("0002-D", "Dep", "500.00"), ("0002-D", "VAT", "100.00"), (note.number, "Ser", "800.00")]


@pytest.mark.django_db(transaction=True)
def test_from_a_projects_page_to_a_changed_deduction(firm, owner, customer, vat, visit):
    project = FixedFeeProjectFactory(firm=firm, client=customer, fee=10_000)
    MilestoneFactory(actor=owner, project=project, amount=6000)
    page = visit(owner, firm.url("projects:show", project.pk))
    page.get_by_role("link", name="Invoice a deposit").click()
    page.get_by_label("or a share of the fee").fill("30")
    page.get_by_label("Tax", exact=True).select_option(str(vat.pk))
    page.get_by_role("button", name="Create draft").click()
    page.get_by_role("link", name="Issue", exact=True).click()
    page.get_by_role("button", name="Issue invoice").click()
    expect(page.get_by_text("Left to deduct")).to_be_visible()

    page.goto(page.url.split("/f/")[0] + firm.url("wizard:review", customer.pk))
    expect(page.get_by_text("Less deposit")).to_be_visible()
    page.get_by_role("button", name="Create draft for").click()
    page.get_by_label("Unit price").fill("2400")
    page.get_by_label("Unit price").press("Tab")
    # 2,400 without tax bears 2,000 with 20%.
    expect(page.locator("#deductions")).to_contain_text("2,000.00")

    page.get_by_role("link", name="Change", exact=True).click()
    page.get_by_label("Amount to deduct").fill("1000")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#invoice-totals .total")).to_contain_text("1,200.00")
    page.get_by_role("link", name=customer.name, exact=True).click()
    expect(page.get_by_role("region", name="Deposits")).to_contain_text("2,000.00")


@pytest.mark.django_db(transaction=True)
def test_from_the_list_of_invoices_to_a_deposit(firm, accountant, customer, visit):
    page = visit(accountant, firm.url("invoices:list"))
    page.get_by_text("More", exact=True).click()
    page.get_by_role("link", name="Invoice a deposit").click()
    client = page.get_by_role("dialog").get_by_role("combobox", name="Client")
    client.fill(customer.name)
    client.press("Enter")
    page.get_by_role("button", name="Continue").click()
    # This label was the picker's a moment ago.
    page.get_by_label("Amount, before tax").fill("1500")
    page.get_by_role("button", name="Create draft").click()
    expect(page.locator("#invoice-totals .total")).to_contain_text("1,500.00")
