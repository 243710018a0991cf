from decimal import Decimal

import pytest
from playwright.sync_api import expect

from invoicing.invoices.models import Invoice
from invup.members.services import update_member
from invup.money import Money
from reports.planning.budgets.services import set_budget
from tests.browser import serious_findings
from tests.clients import HTMX
from tests.factories import (
    ClientFactory,
    EntryFactory,
    ManualInvoiceFactory,
    MemberFactory,
    PaymentFactory,
    ProjectFactory,
    RateFactory,
)
from tests.overview.days import HOUR, TODAY, ago
from tests.queries import count_queries
from tests.rows import configure
from timeentries.expenses.services import add_expense


def test_unbilled_time_is_aged_by_client(as_, firm, accountant, staff, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    for days, hours in {-1: 1, 30: 2, 31: 3, 60: 4, 61: 5, 90: 6, 91: 7}.items():
        EntryFactory(member=staff, project=project, minutes=hours * 60, date=ago(days))
    EntryFactory(member=staff, project=project, date=TODAY, billable=False)
    abroad = ClientFactory(firm=firm, name="Abroad", currency="EUR")
    RateFactory(firm=firm, bill_rate=80, currency="EUR")
    EntryFactory(member=staff, project=ProjectFactory(firm=firm, client=abroad), minutes=90, date=TODAY)
    EntryFactory(member=staff, project=ProjectFactory(firm=firm), minutes=60, date=ago(200))
    configure(firm, approvals_required=True)
    EntryFactory(member=staff, project=project, minutes=30, date=TODAY)

    context = as_(accountant).get(firm.url("dashboard:show")).context

    first, total = context["unbilled"][0], context["unbilled_total"]
    assert [row.client for row in context["unbilled"]] == [customer, abroad, None]
    assert [band.amounts for band in first.by_age] == [[(value, "USD")] for value in (300, 700, 1100, 700)]
    assert (first.since, first.awaiting_approval.billable_seconds) == (ago(91), 1800)
    assert total.awaiting_approval.billable_seconds == 1800
    assert total.ready.amounts == [(120, "EUR"), (2800, "USD")]


def test_drafts_and_what_is_still_owed_on_overdue_invoices(as_, firm, accountant, customer):
    ManualInvoiceFactory(actor=accountant, client=customer, lines=[["70"]])
    late = ManualInvoiceFactory(actor=accountant, client=customer, lines=[["500"]], issued_on=ago(90))
    PaymentFactory(actor=accountant, invoice=late, amount=120, paid_on=ago(5))
    PaymentFactory(
        actor=accountant,
        invoice=ManualInvoiceFactory(actor=accountant, client=customer, lines=[["40"]], issued_on=ago(90)),
        amount=40,
        paid_on=ago(5),
    )
    ManualInvoiceFactory(actor=accountant, client=customer, lines=[["900"]], issued_on=TODAY)

    page = as_(accountant).get(firm.url("dashboard:show"))

    drafts, overdue = page.context["drafts"], page.context["overdue"]
    assert (drafts.size, drafts.totals[0].total) == (1, Money(70, "USD"))
    assert (overdue.shown, overdue.totals[0].owed) == ([late], Money(380, "USD"))
    assert firm.url("dashboard:margin") not in page.text


def test_staff_get_only_their_own_week(as_, firm, admin, staff, project):
    RateFactory(firm=firm, bill_rate=123, cost_rate=77, member=staff)
    EntryFactory(member=staff, project=project, minutes=120, date=ago(2))
    EntryFactory(member=staff, project=project, minutes=600, date=TODAY, billable=False)
    EntryFactory(member=staff, project=project, minutes=60, date=ago(3))
    EntryFactory(member=admin, project=project, minutes=60, date=TODAY)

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
    update_member(actor=admin, member_id=MemberFactory(firm=firm).pk, capacity_seconds=0)
    for days, billable in [(0, True), (27, True), (28, True), (-1, True), (1, False)]:
        EntryFactory(member=staff, project=project, minutes=600, date=ago(days), billable=billable)

    context = browser.get(firm.url("dashboard:utilisation"), headers=HTMX).context

    assert [(member, load.percent) for member, load in context["page"]] == [(staff, 40), (admin, 0)]
    assert context["total"] == (210 * HOUR, 30 * HOUR, 20 * HOUR)


def test_margin_counts_expenses(as_, firm, admin, staff, project):
    RateFactory(firm=firm, bill_rate=120, cost_rate=50, member=staff)
    EntryFactory(member=staff, project=project, minutes=300, date=TODAY)
    for day in (ago(27), ago(28)):
        add_expense(actor=admin, project=project, date=day, category="Travel", amount=Decimal(30))

    card = as_(admin).get(firm.url("dashboard:margin"), headers=HTMX)

    assert "320.00 USD<small>53.3% of revenue" in card.text


def test_queries_do_not_grow_with_rows(as_, firm, admin):
    def add_rows():
        member, client = MemberFactory(firm=firm, user=None), ClientFactory(firm=firm)
        for size in ({"seconds": HOUR}, {"amount": Decimal(50)}):
            project = ProjectFactory(firm=firm, client=client)
            EntryFactory(member=member, project=project, date=TODAY)
            set_budget(actor=admin, project_id=project.pk, **size)
        ManualInvoiceFactory(actor=admin, client=client, lines=[["1"]])
        ManualInvoiceFactory(actor=admin, client=client, lines=[["1"]], issued=True)

    def counts():
        names = ("dashboard:show", "dashboard:utilisation", "dashboard:margin", "budgets:list")
        return [count_queries(browser, firm.url(name)) for name in names]

    browser = as_(admin)
    RateFactory(firm=firm, bill_rate=100)
    add_rows()
    before = counts()
    add_rows()
    assert counts() == before


@pytest.mark.django_db(transaction=True)
def test_from_the_overview_to_an_issued_invoice_in_four_clicks(visit, firm, admin, project):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=admin, project=project, date=TODAY)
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
