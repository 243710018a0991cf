"""A rate that no new time can get says why, and stays in sight."""

import pytest

from tests.factories import ProjectFactory, RateFactory, ServiceFactory
from tests.rows import configure


@pytest.fixture
def parts(firm, staff, customer):
    design = ServiceFactory(firm=firm, name="Design")
    project = ProjectFactory(firm=firm, client=customer, name="Shop", services=[design])
    return {"member": staff, "client": customer, "project": project, "service": design}


@pytest.fixture
def statuses(firm, as_, admin):
    browser = as_(admin)

    def read():
        page = browser.get(firm.url("rates:list"))
        assert all(line.reason in page.text for line in page.context["lines"] if line.status != "In force")
        return [(line.status, getattr(line, "reason", "")) for line in page.context["lines"]]

    return read


@pytest.mark.parametrize(
    ("scope", "changed", "change", "reason"),
    [
        ("project", "project", {"currency": "EUR"}, "The project bills in EUR."),
        ("project", "project", {"archived": True}, "The project is archived."),
        ("client", "client", {"archived": True}, "The client is archived."),
        ("member", "member", {"is_active": False}, "The member is deactivated."),
        ("service", "service", {"archived": True}, "The service is archived."),
        ("service member", "service", {"billable": False}, "The service is non-billable."),
        ("service", "project", {"uses_services": False}, "No active project offers this service in USD."),
        ("project service", "project", {"uses_services": False}, "The project does not use services."),
    ],
)
def test_a_rate_that_cannot_apply_says_why(firm, parts, statuses, scope, changed, change, reason):
    RateFactory(firm=firm, bill_rate=100, **{name: parts[name] for name in scope.split()})
    assert statuses() == [("In force", "")]
    configure(parts[changed], **change)
    assert statuses() == [("Not used", reason)]


def test_a_service_that_was_taken_off_its_project(firm, parts, statuses):
    RateFactory(firm=firm, bill_rate=100, project=parts["project"], service=parts["service"])
    parts["project"].project_services.all().delete()
    assert statuses() == [("Not used", "The project does not offer this service.")]


def test_a_currency_counts_while_a_project_bills_in_it(firm, parts, statuses):
    RateFactory(firm=firm, bill_rate=100, currency="EUR")
    RateFactory(firm=firm, bill_rate=100, currency="EUR", client=parts["client"])
    assert statuses() == [
        ("Not used", "No active project bills in EUR."),
        ("Not used", "No active project of this client bills in EUR."),
    ]
    configure(parts["project"], currency="EUR")
    assert statuses() == [("In force", "")] * 2


def test_a_cost_outlasts_the_bill_rate_beside_it(firm, parts, statuses):
    RateFactory(firm=firm, bill_rate=100, cost_rate=40, project=parts["project"])
    configure(parts["project"], currency="EUR")
    assert statuses() == [("Cost in force", "The project bills in EUR.")]


@pytest.mark.parametrize("kind", ["client", "project"])
def test_a_new_currency_leaves_the_old_rates_on_the_page(firm, as_, admin, parts, kind):
    RateFactory(firm=firm, bill_rate=123, **{kind: parts[kind]})
    RateFactory(firm=firm, bill_rate=145, member=parts["member"], **{kind: parts[kind]})
    browser, url = as_(admin), firm.url(f"{kind}s:show", parts[kind].pk)
    assert "Other rates" not in browser.get(url).text
    configure(parts[kind], currency="EUR")
    page = browser.get(url).text
    assert "123.00 USD" in page
    assert "145.00 USD" in page


def test_turning_services_off_leaves_their_rates_on_the_page(firm, as_, admin, parts):
    RateFactory(firm=firm, bill_rate=123, project=parts["project"], service=parts["service"])
    configure(parts["project"], uses_services=False)
    assert "123.00 USD" in as_(admin).get(firm.url("projects:show", parts["project"].pk)).text
