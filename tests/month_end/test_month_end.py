import re
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import time_machine

from invoicing.contracts.models import Contract
from invoicing.invoices.models import Invoice
from invup.money import Money
from tests.contracts.running import APRIL, fixed, monthly, retainer, run
from tests.factories import (
    ClientFactory,
    EntryFactory,
    InvoiceFactory,
    ProjectFactory,
    RateFactory,
    TopicFactory,
)
from tests.queries import count_queries
from tests.rows import configure
from timeentries.models import Entry


@pytest.fixture(autouse=True)
def in_april(firm):
    RateFactory(firm=firm, bill_rate=100)
    with time_machine.travel(datetime(2026, 4, 10, 12, tzinfo=UTC)):
        yield


@pytest.fixture
def browser(as_, admin):
    return as_(admin)


@pytest.fixture
def url(firm):
    return firm.url("month_end:show")


@pytest.fixture
def worked(firm, staff):
    def for_new_client(name, minutes=60, **fields):
        project = ProjectFactory(
            firm=firm, name=f"{name} work", client=ClientFactory(firm=firm, name=name, **fields)
        )
        EntryFactory(member=staff, project=project, minutes=minutes)
        return project

    return for_new_client


def as_sent(response, ticked=" checked"):
    """The form as a browser would send it."""
    return {
        "shown": re.findall(rf'name="shown" value="([^"]+)"[^>]*{ticked}>', response.text),
        "once_key": re.search(r'name="once_key" value="([^"]+)"', response.text)[1],
    }


def drafts():
    return sorted(Invoice.objects.values_list("client__name", "grouping", "total"))


def test_ticked_clients_get_a_draft_each_once_in_their_own_grouping(browser, url, admin, staff, worked):
    alpha = worked("Alpha")
    InvoiceFactory(actor=admin, client=alpha.client, grouping="member")
    EntryFactory(member=staff, project=alpha, minutes=90)
    EntryFactory(member=staff, project=alpha, date=APRIL)
    EntryFactory(member=staff, project=alpha, billable=False)
    worked("Beta", 30)
    worked("Gamma")
    form = as_sent(browser.get(url))
    form["shown"].pop()

    first, second = (browser.post(url, form) for _ in range(2))

    assert drafts() == [("Alpha", "member", 100), ("Alpha", "member", 150), ("Beta", "project", 50)]
    assert first.url == second.url
    after = browser.get(first.url).context
    assert [str(invoice.client) for invoice in after["invoices"]] == ["Alpha", "Beta"]
    assert [str(month.client) for month in after["months"]] == ["Gamma"]
    assert browser.get(url, {"through": "2026-04-01"}).context["total"] == (7200, [Money(200, "USD")])


def test_what_holds_a_client_back_is_shown_with_its_fix(browser, url, firm, staff, worked):
    worked("Clear")
    unrated = worked("Unrated", currency="EUR")
    mixed = worked("Mixed").client
    EntryFactory(member=staff, project=ProjectFactory(firm=firm, client=mixed, currency="GBP"))
    waiting = worked("Waiting")
    EntryFactory(member=staff, project=ProjectFactory(firm=firm, name="Internal"))
    configure(firm, approvals_required=True)
    Entry.objects.filter(pk=EntryFactory(member=staff, project=waiting, minutes=150).pk).update(
        approved=False
    )

    response = browser.get(url)

    assert f"?project={unrated.pk}&amp;currency=EUR" in response.text
    assert f"{firm.url('wizard:review', mixed.pk)}?date_to=2026-03-31&amp;currency=GBP" in response.text
    assert "2.50 h is not approved" in response.text
    assert f"{firm.url('approvals:everyone')}?week=2026-03-15" in response.text
    assert "Projects without a client" in response.text
    assert len(as_sent(response)["shown"]) == 1
    browser.post(url, as_sent(response, ticked=""))
    assert drafts() == [("Clear", "project", 100), ("Unrated", "project", 0), ("Waiting", "project", 100)]


def test_time_that_a_contract_will_bill_is_left_to_it(browser, url, firm, admin, staff, worked):
    support, topic = worked("Alpha", 120), TopicFactory(firm=firm, name="Urgent")
    EntryFactory(member=staff, project=support, minutes=45, date=date(2026, 2, 20))
    EntryFactory(member=staff, project=ProjectFactory(firm=firm, client=support.client), minutes=30)
    rows = [{"project_ids": [support.pk]}, {"topic_ids": [topic.pk]}]
    monthly(admin, support.client, *({"calculation": "hourly", "price": Decimal(70), **row} for row in rows))
    monthly(admin, worked("Beta", 180).client, retainer(fee=2000))
    failed = monthly(admin, ClientFactory(firm=firm, name="Gamma"), fixed(500))
    Contract.objects.filter(pk=failed.pk).update(failure="The tax is gone.")

    response = browser.get(url)

    for said in ("2.00 h is left to", "3.00 h is left to", "which runs tonight", "The tax is gone."):
        assert said in response.text
    browser.post(url, as_sent(response))
    assert drafts() == [("Alpha", "project", 125)]
    assert sorted(each.invoice.total for each in run(firm, APRIL)) == [140, 500, 2000]


def test_late_time_of_an_ended_contract_is_offered(browser, url, firm, admin, staff, worked):
    project = worked("Alpha")
    monthly(admin, project.client, {"calculation": "time"}, ends_on=date(2026, 3, 31))
    run(firm, APRIL)
    EntryFactory(member=staff, project=project, minutes=30)

    assert browser.get(url).context["total"] == (1800, [Money(50, "USD")])


def test_a_client_that_changed_is_named_and_the_others_are_drafted(browser, url, firm, admin, staff, worked):
    added, repriced, taken, _ = (worked(name) for name in ("Added", "Repriced", "Taken", "Unchanged"))
    form = as_sent(browser.get(url))
    EntryFactory(member=staff, project=added)
    RateFactory(firm=firm, bill_rate=110, project=repriced)
    InvoiceFactory(actor=admin, client=taken.client, grouping="single")

    response = browser.post(url, form)

    assert response.status_code == 422
    assert re.findall(r"No draft for (\w+)", response.text) == ["Added", "Repriced", "Taken"]
    assert drafts() == [("Taken", "single", 100), ("Unchanged", "project", 100)]
    assert browser.post(url, as_sent(response)).status_code == 302
    assert drafts()[:2] == [("Added", "project", 200), ("Repriced", "project", 110)]


def test_bad_input_drafts_nothing(browser, url, worked):
    worked("Alpha")
    form = as_sent(browser.get(url))

    for shown in ([], ["x"], ["9" * 30 + ":a"], [*form["shown"], "999999999:a"]):
        assert browser.post(url, form | {"shown": shown}).status_code == 422
    for query in ("through=9999-01-01", "through=soon", "drafted=%00"):
        assert browser.post(f"{url}?{query}", form).status_code == 422
    assert drafts() == []


def test_the_page_does_not_query_for_each_client(browser, url, admin, worked):
    def grow():
        worked("Plain", currency="EUR")
        monthly(admin, worked("Contracted").client, {"calculation": "time"}, retainer())
        return count_queries(browser, url)

    assert grow() == grow()
