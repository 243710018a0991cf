from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from invoicing.invoices.models import ItemLink
from invup.refusals import Refusal
from tests.api.calling import Api
from tests.approvals.support import submit
from tests.browser import serious_findings
from tests.expenses.support import DAY, attach, euro_is, photo, spend
from tests.factories import InvoiceFactory
from tests.rows import configure
from tests.threads import race
from timeentries.expenses.categories import save_category
from timeentries.expenses.forms import token_of
from timeentries.expenses.models import Expense
from timeentries.expenses.services import update_expense


def upload(name, content):
    return {"name": name, "mimeType": "image/jpeg", "buffer": content}


@pytest.mark.django_db(transaction=True)
def test_staff_log_a_receipt_and_mileage_from_a_phone(visit, page, firm, admin, staff, project):
    save_category(actor=admin, name="Mileage", unit="km", unit_price=Decimal("0.45"))
    save_category(actor=admin, name="Hotels", markup_percent=Decimal(10))
    page.set_viewport_size({"width": 375, "height": 740})
    visit(staff, firm.url("expenses:all"))
    dialog = page.get_by_role("dialog")
    add = dialog.get_by_role("button", name="Add expense")

    def start(category, amount):
        page.get_by_role("link", name="New expense").click()
        dialog.get_by_role("combobox", name="Project").fill("aud")
        page.keyboard.press("Enter")
        dialog.get_by_label("Amount").fill(amount)
        dialog.get_by_label("Category").fill(category)

    start("Hotels", "640.005")
    receipts = dialog.get_by_label("Receipts")
    receipts.set_input_files([upload("big.jpg", bytes(20 * 2**20 + 1))])
    assert "up to 20 MB" in receipts.evaluate("input => input.validationMessage")
    receipts.set_input_files([upload("hotel.jpg", photo())])
    dialog.get_by_label("owed back").check()
    add.click()
    expect(dialog).to_contain_text("Amounts in USD have 2 decimals")
    expect(dialog.get_by_label("Quantity")).to_be_hidden()
    assert serious_findings(page) == []
    dialog.get_by_label("Amount").fill("640")
    add.click()
    expect(page.get_by_role("link", name="hotel.jpg")).to_be_visible()

    start("mileage", "9")
    expect(dialog.get_by_label("Amount")).to_be_hidden()
    dialog.get_by_label("Quantity (km)").fill("123")
    add.click()

    for text in ("123 km at 0.45", "695.35 USD", "Bills 704.00 USD", "The firm owes you 640.00 USD"):
        expect(page.locator("#expenses")).to_contain_text(text)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert serious_findings(page) == []


def test_an_edit_that_changes_nothing_keeps_every_figure(as_, firm, admin, staff, project):
    save_category(actor=admin, name="Mileage", unit="km", unit_price=Decimal("0.45"))
    made = [
        spend(staff, project, None, category="Mileage", quantity=Decimal("12.5"), reimbursable=True),
        spend(admin, project, currency="EUR", exchange_rate=Decimal("1.168"), markup_percent=Decimal("7.5")),
    ]
    before, api = list(Expense.objects.order_by("id").values()), Api(admin)
    for expense in made:
        url = firm.url("expenses:edit", expense.pk)
        form = as_(admin).get(url).context["form"]
        shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
        assert as_(admin).post(url, shown | {"as_shown": form.record()}).status_code == 302
        api.patch(f"expenses/{expense.pk}", **api.get(f"expenses/{expense.pk}"))
    assert list(Expense.objects.order_by("id").values()) == before


def test_a_week_submitted_while_its_expense_is_edited_keeps_what_was_typed(as_, firm, owner, staff, project):
    configure(firm, approvals_required=True)
    url = firm.url("expenses:edit", spend(staff, project).pk)
    submit(staff)

    answer = as_(staff).post(url, {"date": DAY, "category": "Travel", "amount": "31.70"})

    assert (answer.status_code, "is submitted" in answer.text, "31.70" in answer.text) == (422, True, True)


def test_only_the_amounts_that_were_shown_are_marked_as_paid_back(as_, firm, accountant, staff, project):
    taxi, url = spend(staff, project, "30", reimbursable=True), firm.url("expenses:owed")
    spend(staff, project, "12.50", reimbursable=True)
    assert "42.50 USD" in as_(accountant).get(url).text
    raised = update_expense(actor=staff, expense_id=taxi.pk, amount=Decimal(300))

    stale = as_(accountant).post(url, {"expenses": token_of(taxi), "paid_on": DAY})
    assert (stale.status_code, "has changed" in stale.text) == (422, True)
    as_(accountant).post(url, {"expenses": token_of(raised), "paid_on": DAY})

    assert dict(Expense.objects.values_list("amount", "reimbursed_on")) == {300: DAY, Decimal("12.50"): None}


def test_the_list_makes_the_same_queries_for_more_expenses(as_, firm, admin, staff, project):
    euro_is(admin, "1.1")
    browser, counts = as_(admin), []
    for more in (1, 5):
        for _ in range(more):
            expense = spend(staff, project, currency="EUR", billable=True)
        attach(staff, expense)
        with CaptureQueriesContext(connection) as queries:
            assert "Bills 704.00 USD" in browser.get(firm.url("expenses:all")).text
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.django_db(transaction=True)
def test_an_edit_that_races_an_invoice_is_billed_or_refused(firm, admin, staff, customer, project):
    expense = spend(staff, project, "100", billable=True)

    outcomes = race(
        firm,
        [
            lambda: InvoiceFactory(actor=admin, client=customer),
            lambda: update_expense(actor=staff, expense_id=expense.pk, amount=Decimal(200)),
        ],
    )

    expected = 100 if isinstance(outcomes[1], Refusal) else 200
    assert (ItemLink.objects.get().amount, Expense.objects.get().amount) == (expected, expected)
