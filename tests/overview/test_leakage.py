from decimal import Decimal

from rates.exchange.services import set_exchange_rate
from reports.leakage import views
from tests import factories
from tests.contracts.running import monthly, retainer
from tests.invoicing.billing import draft
from tests.overview.days import HOUR, TODAY, ago
from tests.queries import count_queries
from timeentries.approvals.services import submit_week
from timeentries.writedowns.services import set_billed_time

JUNE = TODAY.replace(day=1)


def listed(section):
    return [(leak.name, leak.seconds / HOUR, list(leak.amounts)) for leak in section.leaks]


def write_down(actor, entry, hours):
    return set_billed_time(actor=actor, entry_id=entry.pk, billed_seconds=hours * HOUR)


def test_time_with_no_rate_leads_to_the_rate_that_fixes_it(as_, firm, admin, accountant, customer, project):
    free = factories.project(firm, client=customer)
    factories.rate(firm, 0, project=free)
    for each in (project, project, free, factories.project(firm)):
        factories.entry(admin, each, 90, TODAY)
    browser, url = as_(admin), firm.url("leakage:show")

    section = browser.get(url).context["without_rate"]
    assert listed(section) == [("Audit", 3, [])]
    for_accountant = as_(accountant).get(url)
    assert firm.url("leakage:below_cost") not in for_accountant.text
    assert as_(accountant).get(for_accountant.context["without_rate"].leaks[0].fix.url).status_code == 200

    fix = section.leaks[0].fix.url
    offered = browser.get(fix).context["form"].initial
    typed = {name: value for name, value in offered.items() if value} | {"bill_rate": "100"}
    assert browser.post(fix, typed).url == url
    assert browser.get(url).context["without_rate"].count == 0


def test_old_time_leads_to_a_bill_for_just_that_time(as_, firm, accountant, project):
    factories.rate(firm, 100)
    for days, hours in {60: 1, 61: 2, 400: 4}.items():
        factories.entry(accountant, project, hours * 60, ago(days))
    browser = as_(accountant)

    section = browser.get(firm.url("leakage:show")).context["stale"]

    assert listed(section) == [("Acme Example Co", 6, [(600, "USD")])]
    assert browser.get(section.leaks[0].fix.url).context["selection"].filter.date_to == ago(61)


def test_weeks_are_stuck_a_week_after_their_end(as_, firm, admin, staff, project):
    factories.rate(firm, 100)
    factories.entry(staff, project, date=ago(40))
    factories.configure(firm, approvals_required=True)
    for days, hours in {9: 1, 10: 2, 20: 3}.items():
        factories.entry(staff, project, hours * 60, ago(days))
    week = submit_week(actor=staff, member_id=staff.pk, day=ago(10))

    section = as_(admin).get(firm.url("leakage:show")).context["stuck"]

    assert [(leak.detail, leak.fix.url) for leak in section.leaks] == [
        ("Week of May 25, 2026 · not submitted", firm.url("approvals:everyone", week=ago(20))),
        ("Week of Jun 1, 2026 · awaits approval", firm.url("approvals:show", week.pk)),
    ]
    assert section.amounts == [(500, "USD")]


def test_write_downs_are_totalled_beyond_those_listed(as_, firm, admin, customer, project, monkeypatch):
    monkeypatch.setattr(views, "SHOWN", 1)
    factories.rate(firm, 120)
    for days in (89, 90):
        write_down(admin, factories.entry(admin, project, 240, ago(days)), 0)
    draft(admin, customer)
    for billed in (4, 3, 6):
        write_down(admin, factories.entry(admin, project, 300, TODAY), billed)

    context = as_(admin).get(firm.url("leakage:show")).context

    section = context["write_downs"]
    assert listed(section) == [("Audit", 2, [(240, "USD")])]
    assert (section.count, section.amounts) == (2, [(360, "USD")])
    assert context["invoiced_write_downs"].amounts == [(480, "USD")]


def test_work_below_cost_is_compared_in_the_home_currency(as_, firm, admin, staff, customer, project):
    factories.rate(firm, cost=70, member=staff)
    euro = factories.project(firm, "Euro", customer, currency="EUR")
    even = factories.project(firm, "Even", customer)
    for each, rate in {project: 60, euro: 50, even: 70}.items():
        factories.rate(firm, rate, project=each, currency=each.currency)
        factories.entry(staff, each, 180, TODAY)
    factories.entry(staff, project, 60, ago(89))
    factories.entry(staff, project, 60, ago(90))
    draft(admin, customer, currency="USD")
    factories.entry(staff, project, 30, TODAY)
    factories.entry(staff, project, 60, TODAY, billable=False)
    factories.entry(admin, project, 60, TODAY)
    factories.entry(staff, euro, 60, ago(30))
    set_exchange_rate(actor=admin, day=TODAY, currency="USD", units=Decimal("1.1"))

    context = as_(admin).get(firm.url("leakage:below_cost")).context

    assert listed(context["section"]) == [("Audit", 4.5, [(45, "USD")]), ("Euro", 3, [(45, "USD")])]
    assert context["unchecked"] == 2


def test_retainers_over_their_hours_in_a_fixed_number_of_queries(as_, firm, admin):
    def add_rows(hours):
        client = factories.client(firm)
        contract = monthly(admin, client, retainer(hours=2), starts_on=JUNE)
        project = factories.project(firm, client=client)
        factories.entry(admin, project, hours * 60, TODAY, confirm_overage=True)
        write_down(admin, factories.entry(factories.member(firm, user=None), project, 120, ago(70)), 1)
        return contract

    factories.configure(firm, approvals_required=True)
    browser, url = as_(admin), firm.url("leakage:show")
    contract = add_rows(5)
    before = count_queries(browser, url)
    add_rows(2)

    assert count_queries(browser, url) == before
    section = browser.get(url).context["retainers"]
    assert listed(section) == [("Support", 3, [])]
    assert section.leaks[0].fix.url == firm.url("contracts:show", contract.pk)
