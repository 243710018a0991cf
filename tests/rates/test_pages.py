"""The Rates page, the lists, and the forms that add clients, projects and services."""

from datetime import date

import pytest

from rates.models import Project
from tests.clients import HTMX
from tests.factories import (
    AssignmentFactory,
    ClientFactory,
    MemberFactory,
    ProjectFactory,
    RateFactory,
    ServiceFactory,
)
from tests.queries import count_queries
from tests.rates.reading import stored, submit


def test_a_dated_rate_outranks_an_open_one_only_on_its_days(firm, as_, admin, project):
    browser, url = as_(admin), firm.url("rates:create", project=project.pk)
    submit(browser, url, bill_rate="100")
    submit(browser, url, bill_rate="80", effective_from="2026-06-01", effective_to="2026-06-30")
    for day, rate in [("2026-05-31", "100.00"), ("2026-06-30", "80.00"), ("2026-07-01", "100.00")]:
        page = browser.get(firm.url("rates:explain", member=admin.pk, project=project.pk, date=day))
        assert f"Bills at {rate} USD/hr" in page.text


def test_a_new_rate_starts_from_its_link_and_returns_only_to_this_site(firm, as_, admin, staff, project):
    browser = as_(admin)
    url = firm.url("rates:create", project=project.pk, member=staff.pk, currency="EUR", next="/back/?a=1")
    assert submit(browser, url, bill_rate="90").url == "/back/?a=1"
    assert stored(project=project, member=staff, currency="EUR") == [(90, None, None, None)]
    again = submit(browser, url, bill_rate="95")
    assert "already such a rate" in again.context["form"].errors["effective_from"][0]
    elsewhere = firm.url("rates:create", next="//example.com/")
    assert submit(browser, elsewhere, bill_rate="80").url == firm.url("rates:list")


def test_a_new_project_starts_with_the_firms_only_client(firm, as_, admin, customer):
    browser, url = as_(admin), firm.url("projects:create")
    submit(browser, url, name="First", services=[])
    ClientFactory(firm=firm, name="Another")
    submit(browser, url, name="Second", services=[])
    assert dict(Project.objects.values_list("name", "client")) == {"First": customer.pk, "Second": None}


def test_a_clients_address_is_in_its_countrys_order(firm, as_, admin):
    for country, line in [("US", "Boston, MA 02100"), ("DE", "02100 Boston")]:
        client = ClientFactory(firm=firm, city="Boston", region="MA", postal_code="02100", country=country)
        assert f"<div>{line}</div>" in as_(admin).get(firm.url("clients:show", client.pk)).text


def test_a_row_is_edited_in_place(firm, as_, admin):
    url = firm.url("rates:edit", RateFactory(firm=firm, bill_rate=100, member=admin).pk)
    refused = as_(admin).post(url, {"bill_rate": ""}, headers=HTMX)
    assert (refused.status_code, refused.text[:3]) == (422, "<tr")
    typed = {"bill_rate": "120", "cost_rate": "40", "effective_to": "2026-06-30"}
    assert as_(admin).post(url, typed, headers=HTMX).status_code == 204
    assert stored() == [(120, 40, None, date(2026, 6, 30))]


def test_deleting_a_rate_says_what_applies_instead(firm, as_, admin, customer, project):
    RateFactory(firm=firm, bill_rate=110, client=customer)
    url = firm.url("rates:delete", RateFactory(firm=firm, bill_rate=130, project=project).pk)
    assert "Client rate: 110.00/hr" in as_(admin).get(url).text
    as_(admin).post(url)
    assert stored() == [(110, None, None, None)]


def test_an_accountant_gets_bill_rates_and_no_trace_of_cost(firm, as_, admin, accountant, staff, project):
    RateFactory(firm=firm, bill_rate="173.31", cost_rate="61.17", member=staff)
    RateFactory(firm=firm, cost_rate="52.52", project=project)
    explain = firm.url("rates:explain", member=staff.pk, project=project.pk, date="2026-03-15")
    for url in (firm.url("rates:list"), explain):
        assert all(text in as_(admin).get(url).text for text in ("173.31", "61.17", "52.52"))
        page = as_(accountant).get(url)
        assert "173.31" in page.text
        assert not any(text in page.text for text in ("61.17", "52.52", "Cost", "Edit the"))
        assert "cost_steps" not in page.context
    lines = as_(accountant).get(firm.url("rates:list")).context["lines"]
    assert [line.row.cost_rate for line in lines] == [None]


def test_the_matrix_is_filtered_and_goes_from_broad_to_narrow(firm, as_, admin, customer, project):
    RateFactory(firm=firm, bill_rate=4, project=project, member=admin)
    RateFactory(firm=firm, bill_rate=3, client=customer)
    RateFactory(firm=firm, bill_rate=2, member=admin, currency="EUR")
    RateFactory(firm=firm, bill_rate=1)
    browser = as_(admin)
    for query, rates in [
        ({}, [1, 2, 3, 4]),
        ({"client": customer.pk}, [3, 4]),
        ({"member": admin.pk}, [2, 4]),
        ({"level": "firm-rate"}, [1]),
        ({"currency": "EUR"}, [2]),
        ({"project": "9" * 30, "member": "\0"}, []),
    ]:
        lines = browser.get(firm.url("rates:list", **query)).context["lines"]
        assert [line.row.bill_rate for line in lines] == rates


def test_a_new_project_takes_its_clients_currency_for_its_rate(firm, as_, admin):
    euro, design = ClientFactory(firm=firm, currency="EUR"), ServiceFactory(firm=firm)
    url = firm.url("projects:create", client=euro.pk)
    submit(as_(admin), url, name="Site", rate="120", uses_services="on", services=[design.pk])
    project = Project.objects.get(client=euro, currency="EUR", uses_services=True, services=design)
    assert stored(project=project, currency="EUR") == [(120, None, None, None)]
    assert "already a project called Site" in submit(as_(admin), url, name="site", services=[]).text


def test_projects_are_found_by_their_name_or_their_clients(firm, as_, admin, project):
    cafe = ProjectFactory(firm=firm, name="Café")
    old = ProjectFactory(firm=firm, name="Old cafe", archived=True)
    browser = as_(admin)
    for query, found in [
        ({"q": "CAFE"}, [cafe]),
        ({"q": "acme"}, [project]),
        ({"archived": 1}, [old]),
        ({"q": "\0"}, []),
    ]:
        assert list(browser.get(firm.url("projects:list", **query)).context["page"]) == found


@pytest.mark.parametrize("size", [1, 6])
def test_query_counts(firm, as_, admin, customer, size):
    services = [ServiceFactory(firm=firm) for _ in range(size)]
    project = ProjectFactory(firm=firm, client=customer, services=services)
    for number, service in enumerate(services, 1):
        member = MemberFactory(firm=firm, user=None)
        ProjectFactory(firm=firm, client=ClientFactory(firm=firm))
        ProjectFactory(firm=firm, client=customer)
        AssignmentFactory(project=project, service=service, member=member)
        RateFactory(firm=firm, bill_rate=1, member=member, project=project, service=service)
        RateFactory(firm=firm, bill_rate=1, member=member, service=services[0])
        RateFactory(firm=firm, bill_rate=1, member=member, client=customer)
        RateFactory(firm=firm, bill_rate=1, cost_rate=1, member=admin, effective_from=date(2026, 1, number))
    pinned = {
        firm.url("clients:list"): 15,
        firm.url("clients:show", customer.pk): 22,
        firm.url("projects:list"): 16,
        firm.url("projects:show", project.pk): 20,
        firm.url("services:list"): 15,
        firm.url("services:show", services[0].pk): 17,
        firm.url("member_rates:panel", admin.pk): 19,
        firm.url("rates:list"): 28,
        firm.url("rates:create"): 17,
        firm.url("rates:explain", member=admin.pk, project=project.pk, date="2026-03-15"): 19,
    }
    browser = as_(admin)
    assert {url: count_queries(browser, url) for url in pinned} == pinned
