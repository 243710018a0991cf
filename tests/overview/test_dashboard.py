from decimal import Decimal

import pytest
from playwright.sync_api import expect

from invoicing.invoices.models import Invoice
from invup.members.services import update_member
from reports.planning.budgets.services import set_budget
from tests import factories
from tests.browser import serious_findings
from tests.clients import HTMX
from tests.invoicing.billing import issue, manual_draft, pay
from tests.overview.days import HOUR, TODAY, ago
from tests.queries import count_queries
from timeentries.expenses.services import add_expense


def test_unbilled_time_is_aged_by_client(as_, firm, accountant, staff, customer, project):
    factories.rate(firm, 100)
    for days, hours in {-1: 1, 30: 2, 31: 3, 60: 4, 61: 5, 90: 6, 91: 7}.items():
        factories.entry(staff, project, hours * 60, ago(days))
    factories.entry(staff, project, date=TODAY, billable=False)
    abroad = factories.client(firm, name="Abroad", currency="EUR")
    factories.rate(firm, 80, currency="EUR")
    factories.entry(staff, factories.project(firm, client=abroad), 90, TODAY)
    factories.entry(staff, factories.project(firm), 60, ago(200))
    factories.configure(firm, approvals_required=True)
    factories.entry(staff, project, 30, TODAY)

    context = as_(accountant).get(firm.url("dashboard:show")).context

    first, total = context["unbilled"][0], context["unbilled_total"]
    assert [row.client for row in context["unbilled"]] == [customer, abroad, None]
    assert [band.amounts for band in first.by_age] == [[(value, "USD")] for value in (300, 700, 1100, 700)]
    assert (first.since, first.awaiting_approval.billable_seconds) == (ago(91), 1800)
    assert total.ready.amounts == [(120, "EUR"), (2800, "USD")]


def test_drafts_and_what_is_still_owed_on_overdue_invoices(as_, firm, accountant, customer):
    manual_draft(accountant, customer, ["70"])
    late = issue(accountant, manual_draft(accountant, customer, ["500"]), on=ago(90))
    pay(accountant, late, 120, on=ago(5))
    pay(accountant, issue(accountant, manual_draft(accountant, customer, ["40"]), on=ago(90)), 40, on=ago(5))
    issue(accountant, manual_draft(accountant, customer, ["900"]), on=TODAY)

    page = as_(accountant).get(firm.url("dashboard:show"))

    drafts, overdue = page.context["drafts"], page.context["overdue"]
    assert (drafts.size, drafts.totals[0]["amount"]) == (1, 70)
    assert (overdue.shown, overdue.totals[0]["owed"]) == ([late], 380)
    assert firm.url("dashboard:margin") not in page.text


def test_staff_get_only_their_own_week(as_, firm, admin, staff, project):
    factories.rate(firm, 123, 77, member=staff)
    factories.entry(staff, project, 120, ago(2))
    factories.entry(staff, project, 600, TODAY, billable=False)
    factories.entry(staff, project, 60, ago(3))
    factories.entry(admin, project, 60, TODAY)

    page = as_(staff).get(firm.url("dashboard:show"))

    week = page.context["week"]
    assert [seconds // HOUR for _, seconds in week.days] == [2, 0, 10, 0, 0, 0, 0]
    assert (week.load.left, week.load.percent, week.full_day) == (28 * HOUR, 5, 10 * HOUR)
    assert week.projects == [("Audit", "Acme Example Co", 12 * HOUR)]
    assert "USD" not in page.text


def test_utilisation_is_billable_time_against_four_weeks_of_capacity(as_, firm, admin, staff, project):
    browser, form = as_(admin), {"name": staff.name, "role": "staff"}
    too_much = browser.post(firm.url("members:edit", staff.pk), form | {"capacity_seconds": "169"})
    assert too_much.context["form"].errors == {"capacity_seconds": ["Enter from 0 to 168 hours a week."]}
    browser.post(firm.url("members:edit", staff.pk), form | {"capacity_seconds": "12:30"})
    update_member(actor=admin, member_id=factories.member(firm).pk, capacity_seconds=0)
    for days, billable in [(0, True), (27, True), (28, True), (-1, True), (1, False)]:
        factories.entry(staff, project, 600, ago(days), billable=billable)

    context = browser.get(firm.url("dashboard:utilisation"), headers=HTMX).context

    assert [(member, load.percent) for member, load in context["page"]] == [(staff, 40), (admin, 0)]
    assert context["total"] == (210 * HOUR, 30 * HOUR, 20 * HOUR)


def test_margin_counts_expenses(as_, firm, admin, staff, project):
    factories.rate(firm, 120, 50, member=staff)
    factories.entry(staff, project, 300, TODAY)
    for day in (ago(27), ago(28)):
        add_expense(actor=admin, project=project, date=day, category="Travel", amount=Decimal(30))

    card = as_(admin).get(firm.url("dashboard:margin"), headers=HTMX)

    assert "320.00 USD<small>53.3% of revenue" in card.text


def test_queries_do_not_grow_with_rows(as_, firm, admin):
    def add_rows():
        member, client = factories.member(firm, user=None), factories.client(firm)
        for size in ({"seconds": HOUR}, {"amount": Decimal(50)}):
            project = factories.project(firm, client=client)
            factories.entry(member, project, date=TODAY)
            set_budget(actor=admin, project_id=project.pk, **size)
        manual_draft(admin, client, ["1"])
        issue(admin, manual_draft(admin, client, ["1"]))

    def counts():
        names = ("dashboard:show", "dashboard:utilisation", "dashboard:margin", "budgets:list")
        return [count_queries(browser, firm.url(name)) for name in names]

    browser = as_(admin)
    factories.rate(firm, 100)
    add_rows()
    before = counts()
    add_rows()
    assert counts() == before


@pytest.mark.django_db(transaction=True)
def test_from_the_overview_to_an_issued_invoice_in_four_clicks(visit, firm, admin, project):
    factories.rate(firm, 100)
    factories.entry(admin, project, date=TODAY)
    set_budget(actor=admin, project_id=project.pk, seconds=4 * HOUR)

    page = visit(admin, firm.url("dashboard:show"))
    expect(page.get_by_text("25% used")).to_be_visible()
    expect(page.locator(".loading")).to_have_count(0)
    assert serious_findings(page) == []
    page.get_by_role("link", name="Bill Acme Example Co").click()
    page.get_by_role("button", name="Create draft").click()
    page.get_by_role("link", name="Issue").click()
    page.get_by_role("button", name="Issue invoice").click()

    expect(page.get_by_role("heading", level=1)).to_contain_text("0001")
    assert Invoice.objects.get().total == 100
