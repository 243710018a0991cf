import pytest
from playwright.sync_api import expect

from tests.browser import serious_findings
from tests.days.working import log_two_and_a_half_days
from tests.factories import RateFactory


@pytest.mark.django_db(transaction=True)
def test_a_project_is_switched_to_days_and_billed(firm, admin, staff, customer, project, visit):
    RateFactory(firm=firm, project=project, bill_rate=100)
    RateFactory(firm=firm, client=customer, unit="day", bill_rate=1250)
    log_two_and_a_half_days(staff, project)
    page = visit(admin, firm.url("projects:show", project.pk))

    page.get_by_role("link", name="Counts in hours").click()
    expect(page.get_by_label("Length of a day")).to_be_hidden()
    page.get_by_role("radio", name="Days").check()
    page.get_by_label("Bill a member's time on a date").select_option("half")
    expect(page.get_by_text("from 1,750.00 to 3,125.00 USD")).to_be_visible()
    assert serious_findings(page) == []
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(page.get_by_text("Client rate: 1,250.00/day").first).to_be_visible()

    page.goto(page.url.split("/f/")[0] + firm.url("wizard:review", customer.pk))
    expect(page.get_by_role("cell", name="2.5 days")).to_be_visible()
    page.get_by_role("button", name="Create").click()
    expect(page.get_by_label("Quantity").first).to_have_value("2.5")
