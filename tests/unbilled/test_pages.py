"""Each page that predicts money says what the draft then has."""

import re
from datetime import date
from decimal import Decimal
from html import unescape

import pytest

from invoicing.contracts.runs import bill_again
from invoicing.invoices.drafts import delete_draft
from tests.contracts.running import APRIL, JUNE, MARCH, MAY, fixed, monthly, retainer, run
from tests.factories import (
    ClientFactory,
    ClientTermsFactory,
    EntryFactory,
    InvoiceFactory,
    ProjectFactory,
    RateFactory,
)
from tests.queries import count_queries
from tests.rows import configure
from timeentries.writedowns.services import set_billed_time

PAGES = ("wizard:clients", "month_end:show", "dashboard:show", "leakage:show")
END_OF_MARCH = date(2026, 3, 31)


@pytest.fixture
def page(as_, admin, firm):
    browser = as_(admin)
    return lambda name: browser.get(firm.url(name))


def hourly(price, **options):
    return {"calculation": "hourly", "price": Decimal(price), **options}


@pytest.mark.parametrize("name", PAGES)
def test_the_clients_rounding_is_in_the_figure(page, firm, admin, customer, project, name):
    RateFactory(firm=firm, bill_rate=210)
    ClientTermsFactory(firm=firm, client=customer, rounding_step=900, rounding_direction="up")
    for minutes in (605, 605, 605, 605, 76):
        EntryFactory(member=admin, project=project, minutes=minutes, date=MARCH)

    text = page(name).text

    # 41.6 h were worked. Rounded, they are 4 x 10.25 h and 1.5 h.
    assert "8,925.00" in text
    assert "8,736.00" not in text
    assert InvoiceFactory(actor=admin, client=customer).total == 8925


@pytest.mark.parametrize("name", PAGES)
def test_a_contracts_time_is_worth_the_contracts_price(page, firm, admin, customer, project, name):
    RateFactory(firm=firm, bill_rate=111)
    monthly(admin, customer, hourly(70))
    EntryFactory(member=admin, project=project, minutes=180, date=MARCH)

    text = page(name).text

    assert "210.00" in text
    assert "333.00" not in text
    assert run(firm, APRIL)[0].invoice.total == 210


def test_the_bill_button_leaves_a_contracts_time_to_it(as_, page, firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    monthly(admin, customer, hourly(70, project_ids=[project.pk]))
    EntryFactory(member=admin, project=project, minutes=180, date=MARCH)
    EntryFactory(member=admin, project=ProjectFactory(firm=firm, client=customer), date=MARCH)

    for name in ("wizard:clients", "dashboard:show"):
        link = unescape(re.search(r'href="([^"]+)" aria-label="Bill ', page(name).text)[1])
        assert as_(admin).get(link).context["preview"].subtotal == 100


def test_time_that_a_contract_prices_needs_no_rate(page, admin, customer, project):
    monthly(admin, customer, hourly(70))
    EntryFactory(member=admin, project=project, date=MARCH)

    assert page("leakage:show").context["without_rate"].count == 0
    assert "with no rate" not in page("dashboard:show").text


def test_overage_with_no_rate_is_flagged(page, admin, customer, project):
    EntryFactory(member=admin, project=project, minutes=300, date=MAY)
    monthly(admin, customer, retainer(hours=2), starts_on=MAY)

    [leak] = page("leakage:show").context["without_rate"].leaks

    assert (leak.name, leak.seconds) == ("Audit", 3 * 3600)
    assert "3.00 h on Audit would be billed at 0" in page("month_end:show").text
    assert "1 with no rate" in page("dashboard:show").text


def test_set_a_rate_leads_to_a_rate_that_the_contract_uses(as_, page, firm, admin, staff, customer, project):
    monthly(admin, customer, {"calculation": "member_rate"})
    EntryFactory(member=staff, project=project, minutes=420, date=MARCH)
    browser, fix = as_(admin), page("leakage:show").context["without_rate"].leaks[0].fix.url
    offered = {name: value for name, value in browser.get(fix).context["form"].initial.items() if value}
    typed = offered | {"bill_rate": "85"}

    promised = browser.post(fix, typed | {"effect": "1"}, follow=True).text
    browser.post(fix, typed)

    assert "+595.00" in promised
    assert run(firm, APRIL)[0].invoice.total == 595


def test_stuck_weeks_and_write_downs_are_at_the_contracts_price(page, firm, admin, staff, customer, project):
    RateFactory(firm=firm, bill_rate=111)
    monthly(admin, customer, hourly(70))
    entry = EntryFactory(member=admin, project=project, minutes=180, date=MARCH)
    set_billed_time(actor=admin, entry_id=entry.pk, billed_seconds=7200)
    configure(firm, approvals_required=True)
    EntryFactory(member=staff, project=project, minutes=240, date=MAY)

    context = page("leakage:show").context

    assert [each.amount for each in context["stuck"].amounts] == [280]
    assert [each.amount for each in context["write_downs"].amounts] == [70]
    assert [each.amount for each in context["write_downs"].leaks[0].amounts] == [70]


def test_month_end_lists_fees_that_are_due(page, firm, admin, customer):
    monthly(admin, customer, fixed(450), starts_on=APRIL)

    assert "900.00" in page("month_end:show").text
    assert [each.invoice.total for each in run(firm, JUNE)] == [450, 450]
    assert "Nothing left to bill" in page("month_end:show").text


def test_month_end_lists_a_period_whose_draft_was_deleted(page, firm, admin, customer, project):
    RateFactory(firm=firm, bill_rate=100)
    contract = monthly(admin, customer, fixed(450), hourly(70), ends_on=END_OF_MARCH)
    EntryFactory(member=admin, project=project, date=MARCH)
    [march] = run(firm, APRIL)
    delete_draft(actor=admin, invoice_id=march.invoice_id)

    response = page("month_end:show")

    assert "520.00" in response.text
    assert response.context["total"] == (0, [])
    assert bill_again(actor=admin, contract_id=contract.pk, run_id=march.pk).invoice.total == 520


def test_no_page_queries_for_each_client(as_, firm, admin):
    RateFactory(firm=firm, bill_rate=100)
    browser = as_(admin)

    def grow():
        for row in (
            None,
            retainer(hours=1),
            hourly(70, minimum_seconds=9000),
            {"calculation": "member_rate"},
        ):
            client = ClientFactory(firm=firm)
            ClientTermsFactory(firm=firm, client=client, rounding_step=900)
            project = ProjectFactory(firm=firm, client=client)
            for day in (MARCH, APRIL):
                EntryFactory(member=admin, project=project, minutes=100, date=day)
            if row:
                monthly(admin, client, row)
        run(firm, APRIL)
        effect = firm.url("rerating:effect", rate_precedence="member_first")
        return [count_queries(browser, url) for url in (*map(firm.url, PAGES), effect)]

    assert grow() == grow()
