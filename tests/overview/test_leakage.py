from decimal import Decimal

from invup.money import Money
from rates.exchange.services import set_exchange_rate
from reports.leakage import views
from tests.contracts.running import monthly, retainer
from tests.expenses.support import spend
from tests.factories import (
    ClientFactory,
    EntryFactory,
    InvoiceFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
)
from tests.overview.days import HOUR, TODAY, ago
from tests.queries import count_queries
from tests.rows import configure
from timeentries.approvals.services import submit_week
from timeentries.writedowns.services import set_billed_time

JUNE = TODAY.replace(day=1)


def listed(section):
    return [(leak.name, leak.seconds / HOUR, list(leak.amounts)) for leak in section.leaks]


def write_down(actor, entry, hours):
    return set_billed_time(actor=actor, entry_id=entry.pk, billed_seconds=hours * HOUR)


def test_time_with_no_rate_leads_to_the_rate_that_fixes_it(as_, firm, admin, accountant, customer, project):
    free = ProjectFactory(firm=firm, client=customer)
    RateFactory(firm=firm, bill_rate=0, project=free)
    for each in (project, project, free, ProjectFactory(firm=firm)):
        EntryFactory(member=admin, project=each, minutes=90, date=TODAY)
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
    RateFactory(firm=firm, bill_rate=100)
    for days, hours in {60: 1, 61: 2, 400: 4}.items():
        EntryFactory(member=accountant, project=project, minutes=hours * 60, date=ago(days))
    browser = as_(accountant)

    section = browser.get(firm.url("leakage:show")).context["stale"]

    assert listed(section) == [("Acme Example Co", 6, [Money(600, "USD")])]
    assert browser.get(section.leaks[0].fix.url).context["selection"].filter.date_to == ago(61)


def test_weeks_are_stuck_a_week_after_their_end(as_, firm, admin, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=staff, project=project, date=ago(40))
    configure(firm, approvals_required=True)
    for days, hours in {9: 1, 10: 2, 20: 3}.items():
        EntryFactory(member=staff, project=project, minutes=hours * 60, date=ago(days))
    week = submit_week(actor=staff, member_id=staff.pk, day=ago(10))

    section = as_(admin).get(firm.url("leakage:show")).context["stuck"]

    assert [(leak.detail, leak.fix.url) for leak in section.leaks] == [
        ("Week of May 25, 2026 · not submitted", firm.url("approvals:everyone", week=ago(20))),
        ("Week of Jun 1, 2026 · awaits approval", firm.url("approvals:show", week.pk)),
    ]
    assert section.amounts == [Money(500, "USD")]


def test_an_expense_is_stuck_with_its_week(as_, firm, admin, staff, project):
    RateFactory(firm=firm, bill_rate=100)
    configure(firm, approvals_required=True)
    EntryFactory(member=staff, project=project, minutes=60, date=ago(10))
    for days, amount in {1: "7", 10: "40", 20: "25"}.items():
        spend(staff, project, amount, date=ago(days), billable=True)

    section = as_(admin).get(firm.url("leakage:show")).context["stuck"]

    assert [(leak.detail, leak.amounts) for leak in section.leaks] == [
        ("Week of Jun 1, 2026 · not submitted · with 1 expense", [Money(140, "USD")]),
        ("Week of May 25, 2026 · not submitted · with 1 expense", [Money(25, "USD")]),
    ]


def test_write_downs_are_totalled_beyond_those_listed(as_, firm, admin, customer, project, monkeypatch):
    monkeypatch.setattr(views, "SHOWN", 1)
    RateFactory(firm=firm, bill_rate=120)
    for days in (89, 90):
        write_down(admin, EntryFactory(member=admin, project=project, minutes=240, date=ago(days)), 0)
    InvoiceFactory(actor=admin, client=customer)
    for billed in (4, 3, 6):
        write_down(admin, EntryFactory(member=admin, project=project, minutes=300, date=TODAY), billed)

    context = as_(admin).get(firm.url("leakage:show")).context

    section = context["write_downs"]
    assert listed(section) == [("Audit", 2, [Money(240, "USD")])]
    assert (section.count, section.amounts) == (2, [Money(360, "USD")])
    assert context["invoiced_write_downs"].money == [Money(480, "USD")]


def test_work_below_cost_is_compared_in_the_home_currency(as_, firm, admin, staff, customer, project):
    RateFactory(firm=firm, cost_rate=70, member=staff)
    euro = ProjectFactory(firm=firm, name="Euro", client=customer, currency="EUR")
    even = ProjectFactory(firm=firm, name="Even", client=customer)
    for each, rate in {project: 60, euro: 50, even: 70}.items():
        RateFactory(firm=firm, bill_rate=rate, project=each, currency=each.currency)
        EntryFactory(member=staff, project=each, minutes=180, date=TODAY)
    EntryFactory(member=staff, project=project, minutes=60, date=ago(89))
    EntryFactory(member=staff, project=project, minutes=60, date=ago(90))
    InvoiceFactory(actor=admin, client=customer, currency="USD")
    EntryFactory(member=staff, project=project, minutes=30, date=TODAY)
    EntryFactory(member=staff, project=project, minutes=60, date=TODAY, billable=False)
    EntryFactory(member=admin, project=project, minutes=60, date=TODAY)
    EntryFactory(member=staff, project=euro, minutes=60, date=ago(30))
    set_exchange_rate(actor=admin, day=TODAY, currency="USD", units=Decimal("1.1"))

    context = as_(admin).get(firm.url("leakage:below_cost")).context

    assert listed(context["section"]) == [("Audit", 4.5, [Money(45, "USD")]), ("Euro", 3, [Money(45, "USD")])]
    assert context["unchecked"] == 2


def test_retainers_over_their_hours_in_a_fixed_number_of_queries(as_, firm, admin):
    def add_rows(hours):
        client = ClientFactory(firm=firm)
        contract = monthly(admin, client, retainer(hours=2), starts_on=JUNE)
        project = ProjectFactory(firm=firm, client=client)
        EntryFactory(member=admin, project=project, minutes=hours * 60, date=TODAY, confirm_overage=True)
        write_down(
            admin,
            EntryFactory(
                member=MemberFactory(firm=firm, user=None), project=project, minutes=120, date=ago(70)
            ),
            1,
        )
        return contract

    configure(firm, approvals_required=True)
    browser, url = as_(admin), firm.url("leakage:show")
    contract = add_rows(5)
    before = count_queries(browser, url)
    add_rows(2)

    assert count_queries(browser, url) == before
    section = browser.get(url).context["retainers"]
    assert listed(section) == [("Support", 3, [])]
    assert section.leaks[0].fix.url == firm.url("contracts:show", contract.pk)
