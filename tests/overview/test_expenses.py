from decimal import Decimal

import pytest

from invup.models import AuditEvent
from invup.refusals import Forbidden, Refusal
from rates.directory.archive.services import archive_record, delete_record
from tests.api.calling import Api
from tests.clients import HTMX
from tests.overview.days import TODAY
from timeentries.expenses.models import Expense
from timeentries.expenses.services import add_expense

TYPED = {"date": "2026-06-17", "category": "Travel", "amount": "1,250.50", "note": "<b>Train</b>"}


def test_an_expense_is_added_changed_and_deleted_on_the_record(as_, firm, admin, project):
    browser = as_(admin)
    added = browser.post(firm.url("expenses:create", project.pk), TYPED, headers=HTMX)
    assert "expenses-changed" in added["HX-Trigger"]
    expense = Expense.objects.get()
    browser.post(firm.url("expenses:create", project.pk), TYPED | {"amount": "-50"})
    card = browser.get(firm.url("expenses:list", project.pk), headers=HTMX).text
    assert "1,200.50 USD" in card
    assert "&lt;b&gt;Train" in card

    browser.post(firm.url("expenses:edit", expense.pk), TYPED | {"amount": "30"})
    browser.post(firm.url("expenses:delete", expense.pk))

    events = AuditEvent.objects.filter(subject_type="reports.expense", subject_id=expense.pk).order_by("id")
    assert [(event.summary, event.changes) for event in events] == [
        ("Added an expense of 1,250.50 USD (Travel, Jun 17, 2026) on Audit", {}),
        ("Changed an expense of 30.00 USD (Travel, Jun 17, 2026) on Audit", {"amount": ["1250.50", "30.00"]}),
        ("Deleted an expense of 30.00 USD (Travel, Jun 17, 2026) on Audit", {}),
    ]
    firm.refresh_from_db()
    assert firm.currency_is_fixed


def test_bad_input_is_refused_beside_its_field(as_, firm, admin, project):
    browser = as_(admin)
    for field, text in [
        ("amount", "0"),
        ("amount", "1.005"),
        ("amount", "9" * 20),
        ("date", "9999-01-01"),
        ("category", " "),
        ("note", "a\0b"),
    ]:
        response = browser.post(firm.url("expenses:create", project.pk), TYPED | {field: text})
        assert (response.status_code, list(response.context["form"].errors)) == (422, [field]), text
    assert not Expense.objects.exists()


def test_expenses_keep_their_project_and_are_cost(admin, accountant, project):
    values = {"project": project, "date": TODAY, "category": "Meals", "amount": Decimal(5)}
    with pytest.raises(Forbidden):
        add_expense(actor=accountant, member=admin, **values)
    add_expense(actor=admin, **values)
    with pytest.raises(Refusal, match="has been used"):
        delete_record(actor=admin, item=project)
    archive_record(actor=admin, item=project)
    project.refresh_from_db()
    with pytest.raises(Refusal, match="is archived"):
        add_expense(actor=admin, **values)


def test_an_expense_in_the_api_is_by_default_the_firms_cost_at_home(admin, project):
    api, body = Api(admin), {"project_id": project.pk, "date": "2026-06-17", "amount": 30}
    assert "currency" in api.post("expenses", 422, **body, currency="ZZZ")["fields"]

    made = api.post("expenses", **body)

    assert (made["amount"], made["currency"], made["category"]) == ("30.00", "USD", "Other")
    assert (made["member_id"], made["billable"], made["reimbursable"]) == (None, False, False)
    assert api.patch(f"expenses/{made['id']}", **made | {"note": "Taxi"}) == made | {"note": "Taxi"}
    assert (api.ids("expenses?date_to=2026-06-17"), api.ids("expenses?date_to=2026-06-16")) == (
        [made["id"]],
        [],
    )
