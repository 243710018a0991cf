"""Changes other than a rate's, and re-rating, promise what the drafts then do."""

import re
from decimal import Decimal
from html import unescape

import pytest
from playwright.sync_api import expect

from invoicing.contracts.runs import run_next_period
from invoicing.unbilled.clients import value_by_client
from invup.money import Money
from rates.directory.projects.services import update_project
from tests.browser import pick
from tests.contracts.running import APRIL, JUNE, MARCH, fixed, monthly, retainer, run
from tests.expenses.support import euro_is, spend
from tests.factories import (
    ClientFactory,
    ClientTermsFactory,
    EntryFactory,
    InvoiceFactory,
    MilestoneFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
)
from tests.unbilled.test_rate_effect import locked_at


@pytest.fixture
def signed_in(as_, admin):
    return as_(admin)


@pytest.fixture
def other(firm):
    return ClientFactory(firm=firm)


@pytest.fixture
def edited(signed_in, firm, project):
    """The answer to the panel of the project's form, which sends the fields that it names."""

    def panel(**changed):
        form = signed_in.get(firm.url("projects:edit", project.pk)).text
        url, included = re.search(r'class="effect[^>]* hx-get="([^"]+)" hx-include="([^"]+)"', form).groups()
        values = {"client": project.client_id or "", "currency": project.currency} | changed
        sent = "".join(f"&{name}={value}" for name, value in values.items() if f"[name={name}]" in included)
        return signed_in.get(unescape(url) + sent)

    return panel


def hourly(price, **options):
    return {"name": "Work", "calculation": "hourly", "price": Decimal(price), **options}


def round_up_to_hours(client, per="line"):
    ClientTermsFactory(
        firm=client.firm, client=client, rounding_step=3600, rounding_direction="up", rounding_per=per
    )


def differences(tally):
    return {shift.currency: shift.difference for shift in tally.shifts}


def promised(response):
    return differences(response.context["effect"].repriced)


def test_moving_a_project_shows_the_new_clients_rate_and_rounding(edited, firm, admin, project, other):
    RateFactory(firm=firm, bill_rate=100)
    RateFactory(firm=firm, bill_rate=130, client=other)
    round_up_to_hours(other, per="entry")
    EntryFactory.create_batch(2, member=admin, project=project, minutes=90, date=MARCH)

    panel = edited(client=other.pk)

    # From 3 h at 100 to 4 h at 130.
    assert promised(panel) == {"USD": 220}
    assert "Reprices 2 unbilled entries" in panel.text
    update_project(actor=admin, project_id=project.pk, client=other)
    assert InvoiceFactory(actor=admin, client=other).total == 520


def test_a_move_that_changes_only_the_rounding_shows_it(edited, firm, admin, project, other):
    RateFactory(firm=firm, bill_rate=100)
    round_up_to_hours(other)
    EntryFactory(member=admin, project=project, minutes=90, date=MARCH)

    assert "+50.00" in edited(client=other.pk).text


def test_a_move_takes_time_from_one_clients_contract_to_the_others(
    edited, firm, admin, customer, project, other
):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=admin, project=project, minutes=420, date=MARCH)
    monthly(admin, customer, hourly(70))
    monthly(admin, other, retainer(hours=5, overage_rate=Decimal(150)))

    # From 7 h at 70 to 2 h at 150.
    assert promised(edited(client=other.pk)) == {"USD": -190}
    update_project(actor=admin, project_id=project.pk, client=other)
    assert [each.invoice.total for each in run(firm, APRIL) if each.invoice] == [2300]


def test_a_project_that_loses_its_client_loses_its_drafts(edited, firm, admin, project):
    RateFactory(firm=firm, bill_rate=100)
    EntryFactory(member=admin, project=project, minutes=90, date=MARCH)

    assert promised(edited(client="")) == {"USD": -150}


def test_a_projects_currency_and_list_of_services_move_no_price(edited, firm, admin, customer, project):
    service = ServiceFactory(firm=firm)
    update_project(actor=admin, project_id=project.pk, uses_services=True, services=[service])
    RateFactory(firm=firm, bill_rate=160, service=service)
    EntryFactory(member=admin, project=project, service=service, minutes=120, date=MARCH)

    assert "No unbilled entry changes" in edited(currency="EUR", uses_services="on").text
    assert edited(uses_services="on").text == ""
    update_project(actor=admin, project_id=project.pk, currency="EUR", services=[])
    invoice = InvoiceFactory(actor=admin, client=customer)
    assert (invoice.total, invoice.currency) == (320, "USD")


def test_a_move_takes_milestones_and_expenses_to_the_other_clients_contract(
    edited, firm, admin, customer, project, other
):
    update_project(actor=admin, project_id=project.pk, billing="fixed_fee", fee=Decimal(5000))
    MilestoneFactory(actor=admin, project=project, amount=1000, completed_on=MARCH)
    spend(admin, project, "640", markup_percent=Decimal(10), billable=True)
    monthly(admin, customer, fixed(200), with_items=True)
    contract = monthly(admin, other, fixed(450), with_items=True)

    moved, orphaned = edited(client=other.pk), edited(client="")

    assert "takes along 1 milestone and 1 expense, to be billed for 1,704.00 USD." in moved.text
    assert (promised(moved), "the next drafts do" in moved.text) == ({"USD": 0}, False)
    assert promised(orphaned) == {"USD": -1704}
    assert "Without a client, 1 milestone and 1 expense cannot be billed." in orphaned.text
    update_project(actor=admin, project_id=project.pk, client=None)
    project.refresh_from_db()
    assert promised(edited(client=other.pk)) == {"USD": 1704}
    update_project(actor=admin, project_id=project.pk, client=other)
    assert run_next_period(actor=admin, contract_id=contract.pk, today=APRIL).invoice.total == 2154


def test_a_projects_new_currency_converts_its_expenses(edited, admin, customer, project):
    spend(admin, project, "100", markup_percent=Decimal(10), billable=True)
    assert "1 expense would need an exchange rate" in edited(currency="EUR").text
    assert edited(currency="???").text == ""

    euro_is(admin, "1.25")
    assert promised(edited(currency="EUR")) == {"EUR": 88, "USD": -110}
    update_project(actor=admin, project_id=project.pk, currency="EUR")
    assert InvoiceFactory(actor=admin, client=customer).total_money == Money(88, "EUR")


def test_a_move_to_an_unknown_client_is_not_found(edited):
    assert edited(client=987654321).status_code == 404


@pytest.mark.parametrize(
    ("row", "more"), [(hourly(70), 490), (retainer(hours=5, overage_rate=Decimal(150)), 300)]
)
def test_a_service_that_becomes_billable_gets_its_contracts_price(
    signed_in, firm, admin, customer, project, row, more
):
    RateFactory(firm=firm, bill_rate=100)
    service = ServiceFactory(firm=firm)
    EntryFactory(member=admin, project=project, service=service, minutes=420, date=MARCH)
    url = firm.url("services:show", service.pk)
    type(service).objects.filter(pk=service.pk).update(billable=False)
    monthly(admin, customer, row)

    assert promised(signed_in.post(url, {"effect": "1", "billable": "on"}, follow=True)) == {"USD": more}


@pytest.fixture
def locks(firm, admin, customer, project, other):
    """At 100: 1.5 h that are rounded up to 2, and 7 h that a contract bills at 70."""
    round_up_to_hours(customer)
    locked_at(100, member=admin, project=project, minutes=90, date=MARCH)
    locked_at(100, member=admin, project=ProjectFactory(firm=firm, client=other), minutes=420, date=MARCH)
    monthly(admin, other, hourly(70))


@pytest.mark.parametrize("action", ["rerate", "unlock"])
def test_the_rerating_page_gives_the_change_in_the_drafts(signed_in, firm, admin, customer, locks, action):
    RateFactory(firm=firm, bill_rate=120)
    url = firm.url("rerating:review", action=action)

    page = signed_in.get(url)

    assert re.search(r"next drafts[^+]*\+40\.00", page.text)
    assert re.search(r"Hours × rate.*\+170\.00", page.text, re.DOTALL)
    signed_in.post(url, {"fingerprint": page.context["preview"].fingerprint})
    assert InvoiceFactory(actor=admin, client=customer).total == 240
    assert [each.invoice.total for each in run(firm, APRIL)] == [490]


def test_the_panels_rerating_figure_is_the_change_in_the_drafts(signed_in, firm, locks):
    panel = signed_in.post(firm.url("rates:create"), {"effect": "1", "bill_rate": "120"}, follow=True)

    assert differences(panel.context["effect"].locked) == {"USD": 40}


def test_rerating_into_a_contracts_currency_gives_its_price(signed_in, firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=90, currency="EUR", project=project)
    locked_at(100, member=admin, project=project, minutes=120, date=MARCH)
    update_project(actor=admin, project_id=project.pk, currency="EUR")
    monthly(admin, customer, hourly(70), currency="EUR")

    page = signed_in.get(firm.url("rerating:review"))

    assert {each.currency: each.difference for each in page.context["drafts"]} == {"EUR": 140, "USD": -200}


def test_the_older_of_two_contracts_bills_the_time_even_if_it_runs_later(firm, admin, customer, project):
    EntryFactory(member=admin, project=project, minutes=120, date=MARCH)
    older, newer = monthly(admin, customer, hourly(70)), monthly(admin, customer, hourly(90))

    [value] = value_by_client(admin, JUNE)
    first, second = (run_next_period(actor=admin, contract_id=each.pk, today=JUNE) for each in (newer, older))

    assert value.total.amounts == [(140, "USD")]
    assert first.invoice is None
    assert second.invoice.total == 140


@pytest.mark.django_db(transaction=True)
def test_the_effect_follows_the_client_that_is_picked(visit, firm, admin, project):
    RateFactory(firm=firm, bill_rate=100)
    RateFactory(firm=firm, bill_rate=130, client=ClientFactory(firm=firm, name="Zenith Mills"))
    EntryFactory(member=admin, project=project, minutes=120, date=MARCH)
    page = visit(admin, firm.url("projects:edit", project.pk))

    pick(page, "Client", "Zenith Mills")

    expect(page.locator(".effect")).to_contain_text("Reprices 1 unbilled entry, 2.00 h: +60.00 USD")
