import re
from datetime import date, timedelta

import pytest
from django.http import QueryDict
from playwright.sync_api import expect

from reports.saved.models import SavedReport
from reports.tabs.forms import ReportForm
from reports.tabs.periods import named_periods
from tests.browser import pick, serious_findings
from tests.factories import (
    ClientFactory,
    EntryFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
)
from tests.queries import count_queries
from tests.reports.reading import ALL_TIME, link, links_in, page
from timeentries.models import Entry

TABS = ("summary", "detailed", "weekly", "profitability")


@pytest.fixture
def work(firm, admin, staff, project):
    design = ServiceFactory(firm=firm, name="Design")
    site = ProjectFactory(firm=firm, name="<b>Site</b>", client=project.client, services=[design])
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=staff, project=project, minutes=60, date=date(2026, 2, 27))
    EntryFactory(member=staff, project=site, minutes=120, date=date(2026, 3, 1), service=design)
    EntryFactory(
        member=admin, project=site, minutes=240, date=date(2026, 3, 2), service=design, billable=False
    )
    EntryFactory(
        member=admin, project=ProjectFactory(firm=firm, name="Internal"), minutes=480, date=date(2026, 3, 31)
    )
    EntryFactory(member=admin, project=project, minutes=960, date=date(2026, 4, 1))


@pytest.mark.parametrize(
    ("tab", "options"),
    [("summary", {"by": "client", "then": "service"}), ("weekly", {}), ("profitability", {"by": "service"})],
)
def test_every_figure_of_hours_opens_just_its_entries(firm, admin, work, as_, tab, options):
    browser = as_(admin)
    report = page(browser, firm, tab, date_from="2026-02-28", date_to="2026-03-31", **options)
    assert "<b>" not in report.text
    figures = {url: text for url, text in links_in(report) if re.fullmatch(r"\d+\.\d\d", text)}
    assert len(figures) >= 3
    for url, text in figures.items():
        assert browser.get(url).context["total"].seconds == float(text) * 3600, url


def test_the_filter_travels_between_tabs_and_options_stay_behind(firm, admin, project, as_):
    report = page(
        as_(admin), firm, "summary", period="last-year", project=project.pk, billable="no", by="task"
    )
    assert link(report, "Weekly") == firm.url(
        "reports:weekly", project=project.pk, billable="no", period="last-year"
    )


def test_the_approved_filter(firm, admin, work, as_):
    Entry.objects.filter(seconds=7200).update(approved=False)
    hours = [
        page(as_(admin), firm, "weekly", approved=a).context["total"].seconds / 3600 for a in ("yes", "no")
    ]
    assert hours == [29, 2]


@pytest.mark.parametrize(
    ("query", "first", "last", "period"),
    [
        ("", "2026-01-12", "2026-02-10", "last-30-days"),
        ("period=last-quarter", "2025-10-01", "2025-12-31", "last-quarter"),
        ("period=this-quarter", "2026-01-01", "2026-03-31", "this-quarter"),
        (
            "period=last-month&date_from=2026-01-01&date_to=2026-01-31",
            "2026-01-01",
            "2026-01-31",
            "last-month",
        ),
        ("period=last-month&date_from=2026-01-05&date_to=2026-01-31", "2026-01-05", "2026-01-31", None),
        ("period=last-month&date_from=&date_to=", "None", "None", "all-time"),
        ("billable=yes", "None", "None", "all-time"),
    ],
)
def test_a_period_stays_relative_until_its_dates_are_changed(admin, query, first, last, period):
    form = ReportForm(QueryDict(query), actor=admin, today=date(2026, 2, 10), options={})
    assert form.is_valid()
    found, kept = form.entry_filter(), form.filter_query()
    assert (str(found.date_from), str(found.date_to), kept.get("period")) == (first, last, period)
    assert ("date_from" in kept) == (period is None)


def test_a_quarter_ends_the_day_before_the_next_begins():
    for month in range(1, 13):
        periods = named_periods(date(2028, month, 28), 0)
        this, last = periods["this-quarter"], periods["last-quarter"]
        assert last.last + timedelta(1) == this.first
        assert (this.first.month % 3, this.last.month - this.first.month) == (1, 2)
        assert (this.last + timedelta(1)).day == 1


def test_bad_addresses_are_refused_and_extreme_ones_work(firm, admin, work, as_):
    browser = as_(admin)
    for bad in (
        {"period": "\0"},
        {"date_to": "9999-12-31"},
        {"project": "9" * 30},
        {"currency": "x", "by": "x"},
    ):
        assert "These filters cannot be used" in page(browser, firm, "summary", 422, **bad).text
    for tab in TABS:
        report = page(browser, firm, tab, date_from="1970-01-01", date_to="2099-12-31", page="9" * 30)
        assert report.context["total"].seconds == 31 * 3600


def test_queries_do_not_grow_with_rows(firm, admin, work, as_):
    browser, urls = as_(admin), [firm.url(f"reports:{tab}", **ALL_TIME) for tab in TABS]
    before = [count_queries(browser, url) for url in urls]
    for number in range(3):
        project = ProjectFactory(firm=firm, client=ClientFactory(firm=firm))
        EntryFactory(member=MemberFactory(firm=firm), project=project, date=date(2026, 3, 9 + number * 7))
    assert [count_queries(browser, url) for url in urls] == before


def test_invoice_this_time_opens_each_clients_wizard_with_the_filter(firm, accountant, staff, project, as_):
    other = ProjectFactory(firm=firm, client=ClientFactory(firm=firm, name="Birch Example"))
    for each in (project, other):
        EntryFactory(member=staff, project=each)
    browser, rest = as_(accountant), {"date_from": "2026-03-01", "member": staff.pk}

    choice = browser.get(firm.url("reports:invoice", project=[project.pk, other.pk], **rest))
    wizards = [url for url, text in links_in(choice) if text == "Bill"]
    assert wizards == [
        firm.url("wizard:review", each.client_id, date_from="2026-03-01", project=each.pk, member=staff.pk)
        for each in (project, other)
    ]
    only = browser.get(firm.url("reports:invoice", project=other.pk, **rest), follow=True)
    assert (only.redirect_chain, only.status_code) == ([(wizards[1], 302)], 200)
    assert (
        "may offer more" in browser.get(firm.url("reports:invoice", project=other.pk, without="service")).text
    )
    assert "None of this time" in browser.get(firm.url("reports:invoice", billable="no")).text


def test_a_saved_report_is_its_members_own_and_is_replaced_only_when_confirmed(firm, admin, staff, as_):
    browser, relative = as_(admin), firm.url("reports:summary", period="last-month", by="service")
    browser.post(firm.url("reports:save", "summary", period="last-month", by="service"), {"name": "Monthly"})
    assert link(page(browser, firm, "saved"), "Monthly") == relative
    assert "Monthly" not in page(as_(staff), firm, "saved").text

    again = firm.url("reports:save", "profitability", date_from="2026-03-01")
    for refused in ("Monthly", " ", "x" * 201, "\0"):
        assert browser.post(again, {"name": refused}).status_code == 422
    assert SavedReport.objects.get().tab == "summary"
    browser.post(again, {"name": "Monthly", "confirmed": "on"})
    assert link(page(browser, firm, "saved"), "Monthly") == firm.url(
        "reports:profitability", date_from="2026-03-01"
    )
    browser.post(firm.url("reports:delete_saved", SavedReport.objects.get().pk))
    assert not SavedReport.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_filtering_grouping_and_saving_in_a_browser(firm, admin, work, visit):
    browser = visit(admin, firm.url("reports:summary", **ALL_TIME))
    total = browser.get_by_role("row", name="Total")
    expect(total).to_contain_text("31.00")
    browser.get_by_role("button", name="Filters").click()
    pick(browser, "Members", "Sam")
    expect(total).to_contain_text("300.00 USD")
    browser.get_by_label("Group by").select_option("service")
    expect(browser.get_by_role("rowheader", name="No service")).to_be_visible()
    browser.get_by_label("From").fill("2026-03-01")
    expect(total).to_contain_text("200.00 USD")
    assert serious_findings(browser) == []

    browser.get_by_role("link", name="Save").click()
    browser.get_by_label("Name").fill("Sam since March")
    browser.get_by_role("button", name="Save report").click()
    expect(browser.get_by_text("under My reports")).to_be_visible()
    browser.get_by_role("link", name="My reports").click()
    browser.get_by_role("link", name="Sam since March", exact=True).click()
    expect(browser.get_by_role("rowheader", name="Design")).to_be_visible()
    expect(total).to_contain_text("200.00 USD")
