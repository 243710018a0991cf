import re
from datetime import date

import pytest

from invoicing.invoices.models import Invoice
from rates.models import Rate
from tests.clients import HTMX
from tests.factories import (
    ClientFactory,
    EntryFactory,
    InvoiceFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
)
from tests.queries import count_queries


@pytest.fixture
def url(firm, customer):
    return firm.url("wizard:review", customer.pk)


@pytest.fixture
def entries(firm, staff, project):
    RateFactory(firm=firm, bill_rate=100, project=project)
    return [
        EntryFactory(member=staff, project=project, minutes=60 * day, date=date(2026, 3, day))
        for day in (1, 2, 4)
    ]


def create(browser, page, **data):
    key = re.search(r'name="once_key" value="(\w+)"', page.text)[1]
    data |= {"fingerprint": page.context["preview"].fingerprint, "once_key": key}
    return browser.post(page.context["here"], data)


def test_filters_narrow_the_invoice(as_, accountant, url, entries):
    browser = as_(accountant)
    page = browser.get(url, {"date_from": "2026-03-02", "skip": entries[2].pk})

    response = create(browser, page)

    invoice = Invoice.objects.get()
    assert invoice.total == 200
    assert response.url == accountant.firm.url("invoices:show", invoice.pk)


def test_an_unticked_entry_keeps_its_place_and_goes_into_the_address(as_, accountant, project, url, entries):
    ids = [entry.pk for entry in entries]

    page = as_(accountant).get(url, {"open": project.pk, "shown": ids, "take": ids[1:]}, headers=HTMX)

    assert [row.ticked for row in page.context["entries"]] == [False, True, True]
    assert page.context["preview"].subtotal == 600
    assert page["HX-Replace-Url"] == f"{url}?grouping=project&skip={ids[0]}&open={project.pk}"


def test_a_changed_rate_shows_the_new_preview_instead(as_, accountant, url, entries):
    browser = as_(accountant)
    page = browser.get(url)
    Rate.objects.update(bill_rate=110)

    again = create(browser, page)

    assert again.status_code == 422
    assert "nothing was created" in again.text
    assert "770.00 USD" in again.text
    assert not Invoice.objects.exists()
    assert create(browser, again).status_code == 302


def test_a_rebill_names_the_invoice_and_needs_a_tick(as_, accountant, customer, url, entries):
    InvoiceFactory(actor=accountant, client=customer, issued=True)
    browser = as_(accountant)
    assert "Nothing to bill" in browser.get(url, {"grouping": "project"}).text
    page = browser.get(url, {"exclude_invoiced": "off"})
    assert "Invoice 0001" in page.text

    assert create(browser, page).status_code == 422
    assert create(browser, page, confirm_rebill="on").status_code == 302


def test_time_with_no_rate_warns_and_links_to_setting_one(as_, admin, project, url):
    EntryFactory(member=admin, project=project, minutes=90)

    text = as_(admin).get(url).text

    assert "1.50 h on Audit has no rate" in text
    assert f"{admin.firm.url('rates:create')}?project={project.pk}" in text


def test_mixed_currencies_offer_a_choice_and_no_button(as_, firm, accountant, customer, url, entries):
    euros = ProjectFactory(firm=firm, name="Berlin", client=customer, currency="EUR")
    RateFactory(firm=firm, bill_rate=200, project=euros, currency="EUR")
    EntryFactory(member=accountant, project=euros)

    text = as_(accountant).get(url).text

    assert "200.00 EUR for 1.00 h" in text
    assert "700.00 USD for 7.00 h" in text
    assert "Create draft" not in text
    assert "Create draft for 200.00 EUR" in as_(accountant).get(url, {"currency": "EUR"}).text


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ({"date_from": "2026-03-02", "date_to": "2026-03-01"}, "before the first"),
        ({"date_to": "9999-01-01"}, "2099 or earlier"),
        ({"grouping": "colour"}, "Select a valid choice"),
        ({"skip": "1-x"}, "address is damaged"),
        ({"project": "0"}, "not in this list"),
    ],
)
def test_a_bad_filter_is_named_and_creates_nothing(as_, accountant, url, entries, query, message):
    response = as_(accountant).get(url, query)

    assert response.status_code == 422
    assert message in response.text
    assert "Create draft" not in response.text


def test_the_grouping_is_remembered_for_the_client(as_, accountant, customer, url, entries):
    InvoiceFactory(actor=accountant, client=customer, grouping="member", issued=True)

    assert as_(accountant).get(url).context["selection"].grouping == "member"


def test_queries_do_not_grow_with_rows(as_, firm, accountant, customer, project, url, entries):
    urls = [firm.url("wizard:clients"), firm.url("dashboard:show"), f"{url}?open={project.pk}"]
    before = [count_queries(as_(accountant), address) for address in urls]
    for _ in range(3):
        member = MemberFactory(firm=firm)
        EntryFactory(member=member, project=project)
        EntryFactory(member=member, project=ProjectFactory(firm=firm, client=customer))
        EntryFactory(member=member, project=ProjectFactory(firm=firm, client=ClientFactory(firm=firm)))

    assert [count_queries(as_(accountant), address) for address in urls] == before
