import csv
import re
from html import unescape

from tests.api.calling import Api
from tests.factories import EntryFactory, ProjectFactory
from tests.queries import count_queries

APRIL = {"date_from": "2026-04-01", "date_to": "2026-04-30"}


def read_csv(response):
    return list(csv.reader(b"".join(response.streaming_content).decode("utf-8-sig").splitlines()))


def test_every_figure_opens_to_records_that_add_up_to_it(as_, firm, accountant, case):
    browser = as_(accountant)
    page = browser.get(firm.url("reports:wip", by="month", date_from="2026-03-05", date_to="2026-05-20")).text
    links = re.findall(r'<a href="([^"]*figure=[^"]*)">([^<]*)</a>', page)
    assert len(links) == 19
    for address, shown in links:
        found = browser.get(unescape(address)).context
        amount = float(re.sub(r"[^-.\d]", "", shown))
        assert float(sum(row.amount.amount for row in found["rows"])) == amount != 0


def test_files_hold_each_kind_of_adjustment(as_, firm, accountant, customer, case):
    browser = as_(accountant)
    headings, row = read_csv(browser.get(firm.url("reports:wip_export", "csv", **APRIL)))
    assert row[:7] == [customer.name, "USD", "2800.00", "600.00", "-280.00", "2520.00", "600.00"]
    assert row[headings.index("Discounts")] == "-280.00"
    billed = APRIL | {"figure": "billed", "currency": "USD"}
    _, *parts = read_csv(browser.get(firm.url("reports:wip_figure_export", "csv", **billed)))
    assert [(each[1], each[-1]) for each in parts] == [
        ("Invoice 0001", "1800.00"),
        ("Invoice 0001", "720.00"),
    ]
    for name in ("reports:wip_export", "reports:wip_figure_export"):
        assert b"".join(browser.get(firm.url(name, "xlsx", **billed)).streaming_content).startswith(b"PK")


def test_bad_filters_and_an_empty_period_say_so(as_, firm, accountant):
    browser = as_(accountant)
    assert "No work in progress" in browser.get(firm.url("reports:wip")).text
    for query in (
        {"date_from": "2026-05-01", "date_to": "2026-04-01"},
        {"by": "topic"},
        {"client_id": "9" * 30},
    ):
        for name in ("reports:wip", "reports:wip_figure"):
            response = browser.get(firm.url(name, **query))
            assert (response.status_code, "cannot be used" in response.text) == (422, True)


def test_more_rows_cost_no_more_queries(as_, firm, admin, case):
    browser, address = as_(admin), firm.url("reports:wip", by="project", period="all-time")
    browser.get(address)
    few = count_queries(browser, address)
    for number in range(3):
        EntryFactory(member=admin, project=ProjectFactory(name=f"Job {number}"))
    assert count_queries(browser, address) == few


def test_the_api(accountant, staff, case):
    api = Api(accountant)
    items = api.get("reports/wip?date_from=2026-04-01&date_to=2026-04-30&by=member")["items"]
    [junior] = [item for item in items if item["member_id"] == staff.pk]
    names = ("currency", "opening", "worked", "adjustments", "billed", "closing")
    assert [junior[name] for name in names] == ["USD", "800.00", "0.00", "-80.00", "720.00", "0.00"]
    assert junior["adjustments_by_kind"]["discounts"] == "-80.00"
    api.get("reports/wip?date_from=2026-04-02&date_to=2026-04-01", 422)
