from datetime import UTC, date, datetime

import pytest
import time_machine

from rates.models import Service
from tests.factories import (
    DAY,
    ClientFactory,
    EntryFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
)
from tests.rows import configure
from tests.time.support import ALL_TIME, bill, rows_of, text_of
from timeentries.filtering import periods
from timeentries.models import Entry


def test_the_total_covers_every_page(firm, staff, project, as_):
    RateFactory(firm=firm, bill_rate=135)
    Entry.objects.bulk_create(
        Entry(firm=firm, member=staff, project=project, date=DAY, seconds=1200, currency="USD")
        for _ in range(130)
    )
    browser = as_(staff)

    pages = [browser.get(firm.url("time:list"), {**ALL_TIME, "page": page}) for page in (1, 2, 3)]

    assert [len(rows_of(page)) for page in pages] == [50, 50, 30]
    assert len({row.id for page in pages for row in rows_of(page)}) == 130
    for page in pages:
        assert text_of(page, "tfoot") == "Total 130 entries, 43.33 h billable 43:20 43.33 h 5,850.00 USD"
        assert text_of(page, "tbody").startswith("Sunday Mar 15, 2026 43:20")


def test_each_currency_has_its_own_total_of_billable_time(firm, staff, project, as_):
    abroad, unpriced = ProjectFactory(firm=firm, currency="EUR"), ProjectFactory(firm=firm, currency="GBP")
    RateFactory(firm=firm, bill_rate=150)
    RateFactory(firm=firm, bill_rate=100, currency="EUR")
    EntryFactory(member=staff, project=project, minutes=120)
    EntryFactory(member=staff, project=abroad, minutes=120)
    EntryFactory(member=staff, project=project, billable=False)
    EntryFactory(member=staff, project=unpriced)

    total = text_of(as_(staff).get(firm.url("time:list"), ALL_TIME), "tfoot")

    assert total.endswith("5.00 h billable 6:00 6.00 h 200.00 EUR 0.00 GBP 300.00 USD 1 with no rate")


def test_a_total_follows_rates_that_start_and_end_within_it(firm, staff, project, as_):
    RateFactory(firm=firm, bill_rate=100)
    RateFactory(firm=firm, bill_rate=80, effective_from=date(2026, 6, 1), effective_to=date(2026, 6, 30))
    for month, day in [(5, 30), (5, 31), (6, 1), (6, 30), (7, 1), (7, 2)]:
        EntryFactory(member=staff, project=project, date=date(2026, month, day))

    page = as_(staff).get(firm.url("time:list"), ALL_TIME)

    assert [row.price.amount for row in rows_of(page)] == [100, 100, 80, 80, 100, 100]
    assert text_of(page, "tfoot").endswith(" 560.00 USD")


def test_filters(firm, admin, staff, project, as_):
    free, was_free = (ServiceFactory(firm=firm, billable=False) for _ in range(2))
    was_paid = ServiceFactory(firm=firm)
    inside = ProjectFactory(firm=firm, services=[free, was_free, was_paid])
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=staff, project=project, description="invoiced", date=date(2026, 3, 1))
    bill(admin, project.client)
    EntryFactory(member=admin, project=project, description="unticked", billable=False)
    EntryFactory(member=staff, project=inside, description="free", service=free)
    EntryFactory(member=staff, project=inside, description="elsewhere")
    Entry.objects.filter(description="elsewhere").update(invoiced_elsewhere=True)
    configure(firm, rate_lock_policy="at_creation")
    EntryFactory(member=staff, project=inside, description="locked-free", service=was_free)
    EntryFactory(
        member=staff, project=inside, description="locked-paid", service=was_paid, date=date(2026, 3, 31)
    )
    Service.objects.filter(pk=was_free.pk).update(billable=True)
    Service.objects.filter(pk=was_paid.pk).update(billable=False)
    browser = as_(admin)

    for query, expected in [
        ({"date_to": "2026-03-01"}, "invoiced"),
        ({"date_from": "2026-03-31"}, "locked-paid"),
        ({"client": project.client_id}, "unticked invoiced"),
        ({"project": project.pk, "member": staff.pk}, "invoiced"),
        ({"service": [free.pk, was_free.pk]}, "locked-free free"),
        ({"billable": "yes"}, "locked-paid elsewhere invoiced"),
        ({"billable": "no"}, "locked-free free unticked"),
        ({"invoiced": "yes"}, "elsewhere invoiced"),
        ({"invoiced": "no", "billable": "yes"}, "locked-paid"),
    ]:
        rows = rows_of(browser.get(firm.url("time:list"), query))
        assert [row.description for row in rows] == expected.split(), query
        if "billable" in query:
            assert {row.billable for row in rows} == {query["billable"] == "yes"}


def test_a_bad_filter_is_marked_and_shows_no_rows(firm, admin, project, as_):
    EntryFactory(member=admin, project=project)
    browser = as_(admin)
    for field, query in [
        ("date_from", {"date_from": "9999-01-01"}),
        ("date_to", {"date_from": "2026-03-02", "date_to": "2026-03-01"}),
        ("project", {"project": "9" * 30}),
        ("client", {"client": "\0"}),
        ("member", {"member": "me"}),
        ("billable", {"billable": "perhaps"}),
    ]:
        response = browser.get(firm.url("time:list"), query)
        assert (response.status_code, rows_of(response)) == (422, [])
        assert response.context["filters"].errors[field][0] in text_of(response)


@time_machine.travel(datetime(2026, 3, 28, 12, tzinfo=UTC))
def test_the_default_is_two_weeks_and_points_to_older_time(firm, staff, project, as_):
    browser, url = as_(staff), firm.url("time:list")
    assert "No time yet" in browser.get(url).text
    EntryFactory(member=staff, project=project, date=date(2026, 3, 14))
    assert (
        "?date_from=2026-03-01&amp;date_to=2026-03-31" in browser.get(url).text.partition("latest entry")[2]
    )
    recent = EntryFactory(member=staff, project=project, date=date(2026, 3, 15))

    assert [row.id for row in rows_of(browser.get(url))] == [recent.pk]


def test_presets_cross_the_turn_of_the_year():
    assert {
        period.label: f"{period.first} {period.last}" for period in periods.presets(date(2026, 1, 4))
    } == {
        "Last 14 days": "2025-12-22 2026-01-04",
        "Today": "2026-01-04 2026-01-04",
        "This week": "2025-12-29 2026-01-04",
        "Last week": "2025-12-22 2025-12-28",
        "This month": "2026-01-01 2026-01-31",
        "Last month": "2025-12-01 2025-12-31",
        "This year": "2026-01-01 2026-12-31",
        "All time": "None None",
    }


def test_names_stay_text(firm, staff, as_):
    name = '<img src="x">'
    project = ProjectFactory(
        firm=firm,
        name=name,
        client=ClientFactory(firm=firm, name=name),
        services=[ServiceFactory(firm=firm, name=name)],
    )
    entry = EntryFactory(member=staff, project=project, description=name)

    for url in [firm.url("time:list", **ALL_TIME), firm.url("time:entry", entry.pk)]:
        html = as_(staff).get(url).text
        assert "&lt;img src=&quot;x&quot;&gt;" in html
        assert "<img" not in html


@pytest.mark.parametrize("size", [1, 12])
def test_query_counts(firm, admin, as_, size, django_assert_num_queries):
    for _ in range(size):
        service, client = ServiceFactory(firm=firm), ClientFactory(firm=firm)
        project = ProjectFactory(firm=firm, client=client, services=[service])
        RateFactory(firm=firm, bill_rate=100, project=project)
        EntryFactory(member=MemberFactory(firm=firm), project=project, service=service)
        bill(admin, client)
        entry = EntryFactory(member=admin, project=project, service=service)
    browser = as_(admin)

    for count, url in [
        (43, firm.url("time:list", **ALL_TIME)),
        (19, firm.url("time:entry", entry.pk)),
        (26, firm.url("time:edit", entry.pk)),
    ]:
        with django_assert_num_queries(count):
            browser.get(url)
