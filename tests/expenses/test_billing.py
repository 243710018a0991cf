from decimal import Decimal
from io import BytesIO

import pytest
from pypdf import PdfReader

from invoicing.billing.preview import preview_invoice
from invoicing.billing.selection import Selection
from invoicing.documents import receipts
from invoicing.documents.pdf import render_pdf
from invoicing.invoices.drafts import edit_draft
from invoicing.issuing.services import issue_invoice
from invup.money import Money
from invup.refusals import Refusal
from rates.models import Billing
from reports.planning.budgets.queries import running_burns
from reports.planning.budgets.services import set_budget
from reports.profitability.queries import profitability
from tests.api.calling import Api
from tests.expenses.support import DAY, attach, euro_is, pdf, spend
from tests.factories import ISSUE_DAY, InvoiceFactory, ProjectFactory
from tests.invoicing.actions import void
from tests.rows import configure
from timeentries.expenses.categories import save_category
from timeentries.expenses.services import delete_expense, update_expense
from timeentries.filtering.filters import EntryFilter


@pytest.fixture
def flight(admin, staff, project):
    save_category(actor=admin, name="Travel", markup_percent=Decimal(10))
    return spend(staff, project, "640.00", billable=True, note="Flight")


def euros(admin, project, **values):
    return spend(admin, project, "100.00", category="Hotel", currency="EUR", **values)


def lines_of(invoice):
    return list(invoice.lines.order_by("position").values_list("name", "amount"))


def margin_of(admin):
    return profitability(admin, EntryFilter()).total


def test_each_billable_expense_is_a_line_at_its_billed_price(admin, staff, customer, project, flight):
    save_category(actor=admin, name="Mileage", unit="km", unit_price=Decimal("0.45"))
    euro_is(admin, "1.1684")
    spend(staff, project, None, category="Mileage", quantity=Decimal(123), billable=True)
    euros(admin, project, billable=True, markup_percent=Decimal(5))
    spend(admin, project, "999")
    spend(staff, ProjectFactory(client=customer, billing=Billing.NON_BILLABLE), "999", billable=True)

    invoice = InvoiceFactory(actor=admin, client=customer)

    assert lines_of(invoice) == [
        ("Audit – Travel, Mar 11, 2026: Flight", Decimal("704.00")),
        ("Audit – Mileage, 123 km, Mar 11, 2026", Decimal("55.35")),
        ("Audit – Hotel, Mar 11, 2026", Decimal("122.68")),
    ]


def test_a_categorys_line_adds_up_prices_that_are_each_rounded(admin, staff, customer, project, flight):
    for _ in range(2):
        spend(staff, project, "0.05", billable=True)
    invoice = InvoiceFactory(actor=admin, client=customer, items_by_category=True)
    assert lines_of(invoice) == [("Travel", Decimal("704.12"))]


def test_a_billed_expense_is_frozen_until_its_draft_is_deleted(admin, staff, customer, flight):
    invoice = InvoiceFactory(actor=admin, client=customer)
    for attempt in (
        lambda: update_expense(actor=admin, expense_id=flight.pk, markup_percent=Decimal(50)),
        lambda: update_expense(actor=staff, expense_id=flight.pk, note="Train"),
        lambda: delete_expense(actor=admin, expense_id=flight.pk),
        lambda: attach(staff, flight),
    ):
        with pytest.raises(Refusal, match="is on an invoice"):
            attempt()

    Api(admin).delete(f"invoices/{invoice.pk}")

    assert update_expense(actor=staff, expense_id=flight.pk, note="Train").note == "Train"


def test_an_expense_waits_for_approval_and_earns_nothing_until_then(firm, admin, staff, customer, project):
    configure(firm, approvals_required=True)
    spend(staff, project, "30", billable=True)

    preview = preview_invoice(admin, Selection(client=customer))

    assert (list(preview.lines), len(preview.items_awaiting_approval)) == ([], 1)
    assert (margin_of(admin).revenue, margin_of(admin).expenses) == (0, 30)


def test_an_expense_without_a_rate_is_named_and_never_guessed(as_, firm, admin, customer, project):
    hotel = euros(admin, project, billable=True)
    pages = [firm.url(name) for name in ("wizard:clients", "leakage:show")]
    pages += [firm.url("month_end:show", through=DAY), firm.url("wizard:review", customer.pk)]

    assert list(preview_invoice(admin, Selection(client=customer)).lines) == []
    assert all("1 billable expense has no exchange rate" in as_(admin).get(url).text for url in pages)
    figures = margin_of(admin)
    assert (figures.margin, figures.expenses, figures.unconverted_expenses) == (None, 0, [Money(100, "EUR")])
    assert (
        "Some expenses in EUR have no"
        in as_(admin).get(firm.url("reports:profitability", date_from=DAY)).text
    )

    as_(admin).post(firm.url("expenses:edit", hotel.pk), {"exchange_rate": "1.2"})

    assert InvoiceFactory(actor=admin, client=customer).total == Decimal("120.00")


def test_margins_and_budgets_count_the_cost_and_the_billed_price(admin, customer, project, flight):
    euro_is(admin, "1.1684")
    euros(admin, project, billable=True, markup_percent=Decimal(5))
    euros(admin, project)
    spend(admin, project, "30")
    set_budget(actor=admin, project_id=project.pk, amount=Decimal(1000))

    # 704.00 + 122.68, against 640.00 + 116.84 + 116.84 + 30.00.
    figures = margin_of(admin)
    assert (figures.revenue, figures.expenses) == (Decimal("826.68"), Decimal("903.68"))
    assert running_burns(admin)[0].used == Decimal("826.68")

    InvoiceFactory(actor=admin, client=customer, issued=True)
    euro_is(admin, "1.2")

    figures = margin_of(admin)
    assert (figures.revenue, figures.expenses) == (Decimal("826.68"), Decimal("910.00"))
    assert running_burns(admin)[0].used == Decimal("826.68")


def test_a_line_opens_to_its_expenses_as_they_were_billed(
    as_, firm, admin, accountant, staff, customer, project, flight
):
    receipt = attach(staff, flight)
    spend(staff, project, "20", category=flight.category, billable=True)
    invoice = InvoiceFactory(actor=admin, client=customer, items_by_category=True, issued=True)
    browser, url = as_(accountant), firm.url("invoices:line_items", invoice.pk, invoice.lines.get().pk)

    assert ">2 expenses</a>" in browser.get(firm.url("invoices:show", invoice.pk)).text
    opened = browser.get(url).text
    for text in (
        "spent 640.00 USD, marked up by 10%",
        "726.00 USD",
        firm.url("expenses:receipt", receipt.pk),
    ):
        assert text in opened
    assert "now bills" not in opened

    void(admin, invoice)
    update_expense(actor=staff, expense_id=flight.pk, amount=Decimal(999))
    opened = browser.get(url).text
    assert ("704.00 USD" in opened, opened.count(">Released<"), "999.00" in opened) == (True, 2, False)


def test_the_pdf_carries_receipts_when_asked_and_stays_archival(monkeypatch, admin, staff, customer, flight):
    attach(staff, flight)
    attach(staff, flight, pdf(pages=2), "hotel.pdf")
    draft = InvoiceFactory(actor=admin, client=customer)
    assert len(PdfReader(BytesIO(render_pdf(draft))).pages) == 1
    edit_draft(actor=admin, invoice_id=draft.pk, with_receipts=True)
    invoice = issue_invoice(actor=admin, invoice_id=draft.pk, issued_on=ISSUE_DAY)

    stored = PdfReader(BytesIO(Api(admin).send("GET", f"invoices/{invoice.pk}/pdf").content))

    assert [len(page.images) for page in stored.pages] == [0, 1, 1, 1]
    assert b"<pdfaid:part>3<" in stored.root_object["/Metadata"].get_data()
    text = " ".join(page.extract_text() for page in stored.pages)
    assert ("704.00" in text, "(page 2 of 2)" in text) == (True, True)
    assert [word for word in ("640", "64.00", "10%", "arkup") if word in text] == []

    monkeypatch.setattr(receipts, "MAX_BYTES", 2000)
    assert receipts.receipts_of(invoice)["note"] == "Left out for their size: 2 pages of receipts."
