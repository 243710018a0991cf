"""What pages and files say of an invoice is what it charges."""

import csv
from decimal import Decimal
from io import StringIO

import pytest
from playwright.sync_api import expect

from invoicing.documents.queries import pdf_of
from invoicing.invoices import drafts
from invoicing.invoices.queries import invoices_on
from invoicing.sending.links import share_invoice
from tests.api.calling import Api
from tests.documents.reading import text_of
from tests.factories import (
    ISSUE_DAY,
    CreditNoteFactory,
    EntryFactory,
    InvoiceFactory,
    ManualInvoiceFactory,
    PaymentFactory,
    RateFactory,
)
from tests.invoicing.actions import issue, void

WHOLE = "The discount of 300.00 USD takes all of the lines, which come to 200.00 USD."


@pytest.fixture
def manual(accountant, customer):
    return lambda *prices, **options: ManualInvoiceFactory(
        actor=accountant, client=customer, lines=[[price] for price in prices], **options
    )


@pytest.fixture
def outgrown(accountant, manual):
    draft = manual("200", "800", fixed_discount=Decimal(300))
    drafts.delete_line(actor=accountant, invoice_id=draft.pk, line_id=draft.lines.get(position=2).pk)
    return draft


def test_a_discount_that_takes_everything_is_pointed_out_and_issuing_asks(as_, firm, accountant, outgrown):
    browser, url = as_(accountant), firm.url("invoices:issue", outgrown.pk)
    data = {"issued_on": ISSUE_DAY, "expected_total": "0"}
    assert WHOLE in browser.get(firm.url("invoices:show", outgrown.pk)).text
    asked = browser.post(url, data)
    assert (asked.status_code, WHOLE in asked.text) == (422, True)
    assert browser.post(url, data | {"gives_all_away": "on"}).status_code == 302


def test_the_api_warns_of_such_a_discount_and_issues(accountant, manual, outgrown):
    usual = manual("300.01", fixed_discount=Decimal(300))
    assert Api(accountant).get(f"invoices/{usual.pk}")["warnings"] == []
    issued = Api(accountant).post(f"invoices/{outgrown.pk}/issue", 200)
    assert (issued["total"], issued["warnings"]) == ("0.00", [WHOLE])


def test_the_list_sums_drafts_apart(as_, firm, accountant, manual):
    CreditNoteFactory(actor=accountant, invoice=manual("1000", issued=True), amount="100")
    manual("70"), manual("7")
    page = as_(accountant).get(firm.url("invoices:list"))
    assert [(each.total.amount, each.owed.amount) for each in page.context["totals"]] == [(900, 900)]
    assert "77.00 USD" in page.text.partition("<tfoot>")[2]


def test_an_invoice_of_nothing_is_paid(accountant, manual):
    manual("0", issued=True), manual("0")
    assert [each.state for each in invoices_on(accountant, ISSUE_DAY)] == ["draft", "paid"]


def test_the_csv_gives_each_status(as_, firm, accountant, manual, time_machine):
    time_machine.move_to("2026-04-10 12:00Z")
    _, part, paid, credited, voided = (manual("100", issued=True) for _ in range(5))
    manual("100", terms_days=1, issued=True)
    PaymentFactory(actor=accountant, invoice=part, amount="1")
    PaymentFactory(actor=accountant, invoice=paid)
    CreditNoteFactory(actor=accountant, invoice=credited)
    void(accountant, voided)
    url = firm.url("exports:download") + "?layout=invoices&date_from=2026-04-01&date_to=2026-04-30"
    rows = csv.DictReader(StringIO(as_(accountant).post(url, {"go": 1}).getvalue().decode("utf-8-sig")))
    assert [row["Status"] for row in rows] == [
        "Issued",
        "Part-paid",
        "Paid",
        "Credited",
        "Void",
        "Overdue",
        "Issued",
    ]


@pytest.fixture
def timed(firm, accountant, staff, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    for description, minutes, billable in [("Kept", 60, True), ("Disputed", 120, True), ("Gift", 30, False)]:
        EntryFactory(
            member=staff, project=project, minutes=minutes, description=description, billable=billable
        )
    draft = InvoiceFactory(actor=accountant, client=customer, billable_only=False)
    return issue(accountant, drafts.edit_draft(actor=accountant, invoice_id=draft.pk, with_appendix=True))


def time_tab(as_, actor, invoice):
    return as_(None).get(share_invoice(actor=actor, invoice_id=invoice.pk).url + "time/")


def test_the_client_sees_charged_time_and_what_is_free_is_marked(as_, accountant, staff, timed):
    pdf = pdf_of(timed)
    disputed = timed.lines.get().links.get(description="Disputed").entry_id
    CreditNoteFactory(actor=accountant, invoice=timed, entry_ids=[disputed])
    page = time_tab(as_, accountant, timed)
    assert "Disputed" not in page.text
    assert [(row["description"], row["no_charge"]) for row in page.context["page"]] == [
        ("Kept", False),
        ("Gift", True),
    ]
    assert (page.context["seconds"], page.text.count("No charge")) == (3600, 1)
    assert pdf_of(timed) == pdf


def test_the_appendix_marks_what_is_free(timed):
    text = text_of(pdf_of(timed))
    assert "Gift No charge 0:30" in text
    assert "Of this time, 0:30 is not charged." in text


@pytest.mark.parametrize(
    "withdraw", [void, lambda actor, invoice: CreditNoteFactory(actor=actor, invoice=invoice, amount="300")]
)
def test_an_invoice_that_charges_nothing_any_more_lists_no_time(as_, accountant, timed, withdraw):
    withdraw(accountant, timed)
    assert list(time_tab(as_, accountant, timed).context["page"]) == []


@pytest.mark.django_db(transaction=True)
def test_the_discounts_warning_follows_a_price_as_it_is_edited(visit, firm, accountant, manual):
    draft = manual("900", fixed_discount=Decimal(300))
    page = visit(accountant, firm.url("invoices:show", draft.pk))
    warning, price = page.locator("#discount-warning"), page.locator("[name=unit_price]")
    expect(warning).to_be_hidden()
    price.fill("200")
    price.press("Tab")
    expect(warning.get_by_text(WHOLE)).to_be_visible()
    price.fill("400")
    price.press("Tab")
    expect(warning).to_be_hidden()
