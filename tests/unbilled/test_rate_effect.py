"""The panel that says what a change of rates would do."""

import re
from decimal import Decimal
from html import unescape

import pytest

from tests.contracts.running import JUNE, MARCH, monthly, retainer
from tests.factories import (
    ClientTermsFactory,
    EntryFactory,
    InvoiceFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
)
from tests.rows import configure
from timeentries.models import Entry


@pytest.fixture
def browser(as_, admin):
    return as_(admin)


@pytest.fixture
def new_rate(browser, firm):
    def panel(**typed):
        return browser.post(firm.url("rates:create"), {"effect": "1", **typed}, follow=True).text

    return panel


def locked_at(rate, **entry):
    Entry.objects.filter(pk=EntryFactory(**entry).pk).update(locked_rate=rate, locked_source="project-rate")


@pytest.mark.parametrize(
    "row", [{"calculation": "member_rate"}, {"calculation": "hourly", "price": Decimal(70)}, retainer()]
)
def test_a_rate_that_a_contract_ignores_promises_nothing(new_rate, admin, customer, project, row):
    monthly(admin, customer, row)
    EntryFactory(member=admin, project=project, minutes=420, date=MARCH)

    assert "No unbilled entry changes" in new_rate(project=project.pk, bill_rate="85")


def test_only_the_overage_of_a_retainer_is_repriced(new_rate, admin, customer, project):
    EntryFactory(member=admin, project=project, minutes=420, date=MARCH)
    monthly(admin, customer, retainer(hours=5))

    assert "+170.00" in new_rate(project=project.pk, bill_rate="85")


def test_the_difference_is_that_of_the_rounded_draft(new_rate, firm, admin, customer, project):
    ClientTermsFactory(
        firm=firm, client=customer, rounding_step=3600, rounding_direction="up", rounding_per="line"
    )
    EntryFactory(member=admin, project=project, minutes=90, date=MARCH)

    assert "+170.00" in new_rate(project=project.pk, bill_rate="85")


def test_the_panel_says_what_its_rerating_link_then_does(browser, firm, admin, staff, project):
    RateFactory(firm=firm, bill_rate=1100, project=project, member=admin)
    rate = RateFactory(firm=firm, bill_rate=100, project=project)
    for member in (admin, staff):
        locked_at(100, member=member, project=project)
    url = firm.url("rates:edit", rate.pk)

    panel = browser.post(url, {"effect": "1", "bill_rate": "110"}, follow=True).text
    browser.post(url, {"bill_rate": "110"})

    link = unescape(re.search(r'href="([^"]+)"[^>]*>Re-rating', panel)[1])
    assert [shift.difference for shift in browser.get(link).context["preview"].total.shifts] == [1010]
    assert "+1,010.00" in panel


def test_no_rerating_is_offered_where_it_would_do_nothing(browser, firm, staff, project):
    rate = RateFactory(firm=firm, bill_rate=970, project=project)
    locked_at(970, member=staff, project=project)

    panel = browser.get(browser.get(firm.url("rates:delete", rate.pk)).context["effect_url"]).text

    assert "1 entry is locked" in panel
    assert "970" not in panel
    assert "Re-rating" not in panel


def test_a_first_rate_says_what_it_leaves_unpriced(new_rate, firm, admin, customer, project):
    for each in (project, project, ProjectFactory(firm=firm, client=customer)):
        EntryFactory(member=admin, project=each, minutes=90, date=MARCH)

    panel = new_rate(project=project.pk, bill_rate="85", effective_from=JUNE)

    assert "2 entries, 3.00 h since Mar 1, 2026, would still have no rate" in panel


def test_invoiced_time_that_is_never_locked_is_in_the_panel(new_rate, firm, admin, customer, project):
    configure(firm, rate_lock_policy="none")
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=admin, project=project, minutes=120, date=MARCH)
    InvoiceFactory(actor=admin, client=customer)

    panel = new_rate(project=project.pk, bill_rate="130")

    assert "1 invoiced entry is not locked" in panel
    assert "+60.00" in panel


def test_unticking_use_services_shows_its_effect(browser, firm, admin, customer):
    service = ServiceFactory(firm=firm)
    project = ProjectFactory(firm=firm, client=customer, uses_services=True, services=[service])
    RateFactory(firm=firm, bill_rate=100, project=project)
    RateFactory(firm=firm, bill_rate=160, service=service)
    EntryFactory(member=admin, project=project, service=service, minutes=120)
    form = browser.get(firm.url("projects:edit", project.pk)).text

    url = unescape(re.search(r'class="effect[^>]* hx-get="([^"]+)"', form)[1])

    assert re.search(r"[-−]120\.00", browser.get(url).text)
    assert browser.get(f"{url}&uses_services=on").text == ""
