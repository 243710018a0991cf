from datetime import date

import pytest
from playwright.sync_api import expect

from rates.models import Rate
from tests.browser import serious_findings
from tests.clients import HTMX
from tests.factories import EntryFactory, InvoiceFactory, RateFactory, ServiceFactory
from timeentries.models import Entry


@pytest.fixture
def rate(firm, admin, staff, customer, project):
    """At 100: 1 h invoiced, 2 h locked, 3 h in March and 4 h in April. 5 h have a member's own rate."""
    rate = RateFactory(firm=firm, bill_rate=100, project=project)
    RateFactory(firm=firm, bill_rate=300, project=project, member=admin)
    EntryFactory(member=staff, project=project, minutes=60)
    InvoiceFactory(actor=admin, client=customer)
    locked = EntryFactory(member=staff, project=project, minutes=120, date=date(2026, 4, 2))
    Entry.objects.filter(pk=locked.pk).update(locked_rate=100, locked_source="project-rate")
    EntryFactory(member=staff, project=project, minutes=180, date=date(2026, 3, 31))
    EntryFactory(member=staff, project=project, minutes=240, date=date(2026, 4, 1))
    EntryFactory(member=admin, project=project, minutes=300, date=date(2026, 4, 1))
    return rate


def figures(response):
    effect = response.context["effect"]
    tallies = [
        (t.entries, sum(shift.difference for shift in t.shifts)) for t in (effect.repriced, effect.locked)
    ]
    return (*tallies, effect.untouched, effect.losing_their_rate)


def test_each_rate_form_shows_its_effect_and_saves_nothing(as_, firm, admin, project, rate):
    browser, stored = as_(admin), list(Rate.objects.values())

    def effect(url, **data):
        return figures(browser.post(url, {"effect": "1", **data}, follow=True, headers=HTMX))

    new = effect(firm.url("rates:create"), project=project.pk, bill_rate="120", effective_from="2026-04-01")
    edited = effect(firm.url("rates:edit", rate.pk), bill_rate="0")
    deleted = figures(browser.get(browser.get(firm.url("rates:delete", rate.pk)).context["effect_url"]))

    assert new == ((1, 80), (1, 40), 2, 0)
    assert edited == ((2, -700), (1, -200), 1, 0)
    assert deleted == ((2, -700), (0, 0), 1, 2)
    assert list(Rate.objects.values()) == stored


def test_changing_the_precedence_shows_its_effect(as_, firm, admin, staff, project, rate):
    RateFactory(firm=firm, bill_rate=110, member=staff)

    response = as_(admin).get(firm.url("rerating:effect", rate_precedence="member_first"))

    assert figures(response) == ((2, 70), (1, 20), 1, 0)
    assert f'href="{firm.url("rerating:review", project=project.pk)}"' in response.text


def test_making_a_service_non_billable_shows_its_effect(as_, firm, admin, project, rate):
    service = ServiceFactory(firm=firm)
    EntryFactory(member=admin, project=project, service=service)

    response = as_(admin).post(firm.url("services:show", service.pk), {"effect": "1"}, follow=True)

    assert figures(response)[0] == (1, -300)


def test_a_proposal_that_was_tampered_with_is_not_found(as_, firm, admin):
    assert as_(admin).get(firm.url("rerating:effect", proposal="made:up")).status_code == 404


@pytest.mark.django_db(transaction=True)
def test_the_effect_follows_what_is_typed(visit, firm, admin, project, rate):
    page = visit(admin, firm.url("projects:show", project.pk))
    effect = page.locator(".effect")

    page.get_by_label("Hourly rate", exact=True).fill("110")
    page.get_by_label("First day").fill("2026-04-01")
    expect(effect).to_contain_text("Reprices 1 unbilled entry, 4.00 h: +40.00 USD")
    expect(effect).to_contain_text("1 entry is locked and would not change")
    page.get_by_label("For all work").check()
    expect(effect).to_contain_text("Reprices 2 unbilled entries, 7.00 h: +70.00 USD")
    assert serious_findings(page) == []
