from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from invup.refusals import Forbidden
from rates.exchange.services import set_exchange_rate
from reports.profitability.queries import profitability
from tests.api.calling import Api
from tests.factories import DAY, EntryFactory, ExpenseFactory, ProjectFactory, RateFactory, ServiceFactory
from tests.reports.reading import csv_rows, link, page
from tests.rows import configure
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.writedowns.services import set_billed_time

BOTH_POLICIES = pytest.mark.parametrize("policy", ["at_creation", "none"])


def spend(project, amount, on=DAY):
    ExpenseFactory(project=project, date=on, category="Travel", amount=amount)


def rows(actor, by="project", **narrowing):
    return [
        (group.name, *map(str, (each.revenue, each.cost, each.expenses, each.margin, each.margin_percent)))
        for group, each in profitability(actor, EntryFilter(**narrowing), by).rows
    ]


@BOTH_POLICIES
def test_revenue_is_billed_time_and_cost_is_worked_time(firm, admin, staff, project, as_, policy):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, bill_rate=120, cost_rate=50, member=staff)
    set_billed_time(
        actor=admin,
        entry_id=EntryFactory(member=staff, project=project, minutes=300).pk,
        billed_seconds=3 * 3600,
    )
    spend(project, 30)
    spend(project, 999, date(2026, 4, 1))
    march = {"date_from": "2026-03-01", "date_to": "2026-03-31"}
    wanted = {"revenue": "360.00", "cost": "250.00", "expenses": "30.00", "margin": "80.00"}

    [item] = Api(admin).get("reports/profitability?date_from=2026-03-01&date_to=2026-03-31")["items"]
    assert item.items() >= {**wanted, "project_id": project.pk, "margin_percent": "22.2"}.items()
    [row] = csv_rows(as_(admin), firm, "profitability", **march)
    assert {name: row[name.title()] for name in wanted} == wanted
    text = page(as_(admin), firm, "profitability", **march).text
    assert all(figure in text for figure in ("22.2%", *(f"{value} USD" for value in wanted.values())))


def test_groupings_their_order_and_where_expenses_go(firm, admin, staff, project):
    design, pro_bono = (
        ServiceFactory(firm=firm, name="Design"),
        ServiceFactory(firm=firm, name="Pro bono", billable=False),
    )
    site = ProjectFactory(firm=firm, name="Site", client=project.client, services=[design, pro_bono])
    RateFactory(firm=firm, bill_rate=100, cost_rate=40, member=staff)
    RateFactory(firm=firm, bill_rate=200, cost_rate=150, member=admin)
    EntryFactory(member=staff, project=project, minutes=120)
    EntryFactory(member=staff, project=site, minutes=60, service=design)
    EntryFactory(member=admin, project=site, minutes=60, service=pro_bono)
    EntryFactory(member=admin, project=site, minutes=30, service=design, billable=False)
    spend(ProjectFactory(firm=firm, name="Office"), 10)

    assert rows(admin) == [
        ("Audit", "200.00", "80.00", "0.00", "120.00", "60.0"),
        ("Office", "0.00", "0.00", "10.00", "-10.00", "None"),
        ("Site", "100.00", "265.00", "0.00", "-165.00", "-165.0"),
    ]
    margins = {
        by: [(name, margin) for name, *_, margin, _ in rows(admin, by)]
        for by in ("client", "member", "service")
    }
    assert margins == {
        "client": [("No client", "-10.00"), ("Acme Example Co", "-45.00")],
        "member": [("Sam Staff", "180.00"), ("Project expenses", "-10.00"), ("Ada Admin", "-225.00")],
        "service": [
            *[("No service", "120.00"), ("Project expenses", "-10.00")],
            *[("Design", "-15.00"), ("Pro bono", "-150.00")],
        ],
    }
    assert {profitability(admin, EntryFilter(), by).total.margin for by in margins} == {-55}
    assert [name for name, *_ in rows(admin, without=("client",))] == ["Office"]
    assert [name for name, *_ in rows(admin, client_ids=(project.client_id,))] == ["Audit", "Site"]
    assert [name for name, *_ in rows(admin, member_ids=(staff.pk,))] == ["Audit", "Site"]


@BOTH_POLICIES
def test_time_awaiting_approval_costs_but_does_not_earn(firm, admin, staff, project, policy):
    configure(firm, rate_lock_policy=policy)
    RateFactory(firm=firm, bill_rate=100, cost_rate=40, member=staff)
    EntryFactory(member=staff, project=project)
    Entry.objects.filter(pk=EntryFactory(member=staff, project=project).pk).update(approved=False)
    assert rows(admin)[0][1:3] == ("200.00", "80.00")
    configure(firm, approvals_required=True)
    assert rows(admin)[0][1:3] == ("100.00", "80.00")


@BOTH_POLICIES
def test_foreign_revenue_takes_each_work_dates_rate(firm, admin, staff, project, as_, policy):
    configure(firm, rate_lock_policy=policy)
    abroad = ProjectFactory(firm=firm, name="Abroad", currency="EUR")
    RateFactory(firm=firm, bill_rate=100, project=abroad, currency="EUR")
    RateFactory(firm=firm, bill_rate=10, cost_rate=40, member=staff)
    EntryFactory(member=staff, project=project)
    for day, dollars in ((2, "1.10"), (3, "1.25")):
        EntryFactory(member=staff, project=abroad, date=date(2026, 3, day))
        set_exchange_rate(actor=admin, day=date(2026, 3, day), currency="USD", units=Decimal(dollars))
    assert rows(admin)[0] == ("Abroad", "235.00", "80.00", "0.00", "155.00", "66.0")

    EntryFactory(member=staff, project=abroad, minutes=30, date=date(2026, 3, 20))
    assert rows(admin)[1] == ("Abroad", "235.00", "100.00", "0.00", "None", "None")
    assert profitability(admin, EntryFilter()).total.margin is None
    item = Api(admin).get("reports/profitability")["items"][1]
    assert (item["margin"], item["unconverted_revenue"]) == (None, [{"amount": "50.00", "currency": "EUR"}])
    assert csv_rows(as_(admin), firm, "profitability")[1]["Revenue not converted (EUR)"] == "50.00"
    assert "No exchange rate" in page(as_(admin), firm, "profitability").text


def test_the_unknown_cost_warning_leads_to_the_entries_and_to_filling_them(firm, admin, staff, project, as_):
    unknown = EntryFactory(member=staff, project=project)
    RateFactory(firm=firm, cost_rate=0, member=staff)
    EntryFactory(member=staff, project=project)
    browser = as_(admin)
    report = page(browser, firm, "profitability", project=project.pk, date_from="2026-03-01", invoiced="no")

    entries = browser.get(link(report, "1 entry has no known cost"))
    assert [row.id for row, _ in entries.context["rows"]] == [unknown.pk]
    filling = link(report, "Fill in the costs")
    assert filling == firm.url(
        "rerating:review", date_from="2026-03-01", project=project.pk, action="fill_costs"
    )
    assert browser.get(filling).status_code == 200
    assert "Expenses and fixed fees are left out" in report.text


def test_time_locked_in_the_home_currency_is_read_once(firm, admin, staff, project):
    configure(firm, rate_lock_policy="at_creation")
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=staff, project=project)
    with CaptureQueriesContext(connection) as queries:
        profitability(admin, EntryFilter())
    assert sum("timeentries_entry" in query["sql"] for query in queries) == 1


def test_the_query_itself_refuses_those_who_may_not_see_costs(accountant):
    with pytest.raises(Forbidden):
        profitability(accountant, EntryFilter())
