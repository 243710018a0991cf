"""Which work each kind of project offers, and what it earns."""

from datetime import date
from decimal import Decimal
from uuid import uuid4

import pytest

from invoicing.contracts.runs import run_next_period
from invoicing.fees.effect import outlooks
from invoicing.month_end.queries import month_end
from invoicing.month_end.services import draft_month_end
from invoicing.unbilled.clients import value_by_client
from rates.directory.milestones.services import update_milestone
from rates.directory.projects.services import update_project
from reports.detailed.export import entry_rows
from reports.leakage.costs import below_cost
from reports.profitability.queries import profitability
from tests.api.calling import Api
from tests.contracts.running import APRIL, monthly, retainer
from tests.expenses.support import spend
from tests.factories import EntryFactory, InvoiceFactory, MilestoneFactory, RateFactory
from tests.invoicing.actions import preview
from tests.rows import configure
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.pricing import price_entries, priced_groups, total_of

END_OF_MARCH, HOUR = date(2026, 3, 31), 3600


@pytest.fixture(autouse=True)
def rates(firm, admin):
    RateFactory(firm=firm, member=admin, bill_rate=150, cost_rate=60)


def log(member, project, hours, day=2):
    return EntryFactory(member=member, project=project, seconds=hours * HOUR, date=date(2026, 3, day))


def test_a_fee_of_10000_in_thirds_against_50_hours(as_, firm, admin, customer, rebrand):
    first, *rest = (
        MilestoneFactory(actor=admin, project=rebrand, percent=percent, completed_on=None)
        for percent in ("33.33", "33.33", "33.34")
    )
    for day in range(2, 7):
        log(admin, rebrand, 10, day)
    update_milestone(actor=admin, milestone_id=first.pk, today=APRIL, completed_on=END_OF_MARCH)

    assert month_end(admin, date(2026, 3, 30), APRIL) == []
    [month] = month_end(admin, END_OF_MARCH, APRIL)
    assert (month.ready.amounts, month.ready.entries) == ([(Decimal("3333.00"), "USD")], 0)
    shown = {customer.pk: month.fingerprint}
    made = draft_month_end(actor=admin, through=END_OF_MARCH, today=APRIL, shown=shown, request_key=uuid4())
    assert [invoice.total for invoice in made.invoices] == [Decimal("3333.00")]
    assert profitability(admin, EntryFilter()).total.revenue == Decimal("3333.00")

    for each in rest:
        update_milestone(actor=admin, milestone_id=each.pk, today=APRIL, completed_on=APRIL)
    assert InvoiceFactory(actor=admin, client=customer, issued=True).total == Decimal("6667.00")

    [row] = Api(admin).get("reports/profitability")["items"]
    assert (row["revenue"], row["cost"], row["effective_rate"]) == ("10000.00", "3000.00", "200.00")
    assert row["fixed_fee"]["time_value"] == [{"amount": "7500.00", "currency": "USD"}]
    for by in ("client", "member", "service"):
        assert profitability(admin, EntryFilter(), by).total.margin == 7000
    assert profitability(admin, EntryFilter(date_from=APRIL)).total.revenue == 6667
    [fee] = (
        as_(admin)
        .get(firm.url("reports:profitability", date_from="2026-03-01", date_to="2026-04-30"))
        .context["fixed_fees"]
    )
    assert (fee.fee.amount, fee.cost.amount, fee.effective_rate.amount) == (10_000, 3000, 200)


@pytest.mark.parametrize(
    "terms", [{"billing": "fixed_fee", "fee": Decimal(900)}, {"billing": "non_billable"}]
)
@pytest.mark.parametrize(
    ("row", "fee"),
    [({"calculation": "time", "billable_only": False}, None), (retainer(hours=1, fee=500), 500)],
)
def test_nothing_offers_the_time_of_a_project_that_is_not_hourly(admin, customer, project, terms, row, fee):
    contract = monthly(admin, customer, row)
    update_project(actor=admin, project_id=project.pk, **terms)
    log(admin, project, 5)

    assert preview(admin, customer, billable_only=False, exclude_invoiced=False).lines == []
    assert sum(value.total.entries for value in value_by_client(admin, APRIL)) == 0
    invoice = run_next_period(actor=admin, contract_id=contract.pk, today=APRIL).invoice
    assert (invoice and invoice.total) == fee
    assert not Entry.objects.get().invoiced


@pytest.mark.parametrize("policy", ["at_creation", "at_invoice", "none"])
def test_a_non_billable_project_leaves_invoiced_time_alone_and_can_be_undone(
    firm, admin, customer, project, policy
):
    configure(firm, rate_lock_policy=policy)
    log(admin, project, 1)
    InvoiceFactory(actor=admin, client=customer)
    log(admin, project, 2)

    update_project(actor=admin, project_id=project.pk, billing="non_billable")

    entries = Entry.objects.order_by("id")
    assert [each.amount for each in price_entries(firm, list(entries))] == [150, 0]
    assert total_of(priced_groups(firm, entries)).amounts == [(150, "USD")]
    assert [EntryFilter(billable=flag).apply(entries).get().seconds for flag in (True, False)] == [
        HOUR,
        2 * HOUR,
    ]
    heading, *rows = entry_rows(admin, entries)
    assert [row[heading.index("Amount")] for row in rows] == [150, 0]
    assert profitability(admin, EntryFilter()).total.revenue == 150

    update_project(actor=admin, project_id=project.pk, billing="hourly")
    assert preview(admin, customer).subtotal == 300


def test_a_fixed_fees_time_is_neither_below_cost_nor_outranked(as_, firm, admin, project, rebrand):
    for each, hours in ((project, 1), (rebrand, 5)):
        RateFactory(firm=firm, project=each, member=admin, bill_rate=40)
        log(admin, each, hours)

    assert [(leak.name, leak.seconds) for leak in below_cost(admin, APRIL).section.leaks] == [("Audit", HOUR)]
    panel = as_(admin).get(firm.url("rerating:effect", project=rebrand.pk, client=""))
    assert panel.context["effect"].untouched == 0


@pytest.mark.parametrize(
    ("row", "amounts"),
    [(None, [790, 1040, 0]), (retainer(hours=1, fee=500, overage_rate=Decimal(90)), [900, 1540, 500])],
)
def test_each_effect_is_the_same_from_any_start_and_comes_true(admin, customer, rebrand, row, amounts):
    log(admin, rebrand, 5)
    MilestoneFactory(actor=admin, project=rebrand, amount=1000, completed_on=END_OF_MARCH)
    spend(admin, rebrand, "40", billable=True)
    if row:
        monthly(admin, customer, row, with_items=True)
    expected = dict(zip(("hourly", "fixed_fee", "non_billable"), amounts, strict=True))

    for billing, amount in expected.items():
        fee = Decimal(5000) if billing == "fixed_fee" else None
        project = update_project(actor=admin, project_id=rebrand.pk, billing=billing, fee=fee)
        shown = outlooks(admin, project, APRIL)
        assert {key: sum(each.amount for each in shown[key].amounts) for key in expected} == expected
        saved = [each.amount for value in value_by_client(admin, APRIL) for each in value.total.money]
        assert sum(saved) == amount


def test_the_page_shows_each_effect_before_anything_is_saved(as_, firm, admin, customer, project, milestone):
    log(admin, project, 1)
    InvoiceFactory(actor=admin, client=customer, left_out_sources={"milestone"})
    log(admin, project, 2)
    browser, url = as_(admin), firm.url("fees:billing", project.pk)

    assert browser.get(url).text.count("go from 1,300.00 USD (2.00 h) to 1,000.00 USD.") == 2
    assert "Enter the fee" in browser.post(url, {"billing": "fixed_fee"}).text
    assert preview(admin, customer).subtotal == 1300

    assert browser.post(url, {"billing": "fixed_fee", "fee": "5000"}).status_code == 302
    assert preview(admin, customer).subtotal == 1000
    assert "go from 1,000.00 USD to 1,300.00 USD (2.00 h)." in browser.get(url).text
    assert profitability(admin, EntryFilter(project_ids=(project.pk,))).total.revenue == 150
