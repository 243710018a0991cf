"""What pages and files say about time at a day rate."""

import html
import re
from datetime import date

import pytest

from invoicing.exports.items import item_of
from rates.models import Rate
from reports.leakage.unbilled import stale
from tests.contracts.running import monthly
from tests.days.working import figures, log, log_two_and_a_half_days, unbilled
from tests.factories import InvoiceFactory, RateFactory


def test_every_forecast_is_the_draft(as_, firm, admin, staff, customer, halves):
    log_two_and_a_half_days(staff, halves)
    browser = as_(admin)
    for name in ("dashboard:show", "month_end:show"):
        assert "3,125.00" in browser.get(firm.url(name)).text
    [leak] = stale(admin, date(2026, 6, 1)).leaks
    assert leak.amounts[0].amount == InvoiceFactory(actor=admin, client=customer).total == 3125


@pytest.mark.parametrize("page", ["leakage:show", "month_end:show", "contracts:preview"])
def test_the_link_to_a_missing_base_rate_sets_a_day_rate(as_, firm, admin, staff, customer, halves, page):
    Rate.objects.all().delete()
    log(staff, halves, 2, 3)
    contract = monthly(admin, customer, {"calculation": "member_rate"}, ends_on=date(2026, 3, 31))
    browser = as_(admin)
    shown = browser.get(firm.url(page, *[contract.pk] * (page == "contracts:preview")))
    url = html.unescape(re.search(rf'href="({firm.url("rates:create")}[^"]+)"', shown.text)[1])
    offered = {field.name: field.value() or "" for field in browser.get(url).context["form"]}
    browser.post(url, offered | {"bill_rate": "900"})
    assert unbilled(admin) == 450


@pytest.mark.parametrize("project_id", ["x", "\0", "9" * 30])
def test_a_bad_project_in_that_link_suggests_no_unit(as_, firm, admin, halves, project_id):
    assert (
        not as_(admin).get(firm.url("rates:create", for_project=project_id)).context["form"]["unit"].value()
    )


def test_an_entry_explains_its_day(as_, firm, admin, staff, project, halves, exact):
    RateFactory(firm=firm, bill_rate=100)
    rounded, as_logged, hourly = (
        as_(admin).get(firm.url("time:entry", log(staff, each, 2, 3)[0].pk)).text
        for each in (halves, exact, project)
    )
    assert "day of 8:00 h. An invoice rounds the member's time on this date up to a half or whole" in rounded
    assert "day of 7:30 h.</span>" in as_logged
    assert "share of a day" not in hourly


def test_days_can_be_typed_on_a_draft(as_, firm, admin, staff, customer, exact):
    [entry] = log(staff, exact, 2, 7.5)
    invoice = InvoiceFactory(actor=admin, client=customer)
    as_(admin).post(firm.url("reviews:entry", invoice.pk, entry.pk), {"seconds": "0.5d", "rate": "1000"})
    assert figures(invoice) == [(0.5, "day", 1000, 500)]


def test_a_row_for_xero_or_quickbooks_says_days(admin, staff, customer, halves, exact):
    log_two_and_a_half_days(staff, halves)
    log(staff, exact, 2, 1)
    lines = InvoiceFactory(actor=admin, client=customer).lines.order_by("position")
    assert [(item.description, item.quantity) for item in (item_of(line, "USD") for line in lines)] == [
        ("Interim (2.5 days)", 2.5),
        ("Review (0.13333 days x 1,000.00)", 1),
    ]
