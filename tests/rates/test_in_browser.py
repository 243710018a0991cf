import pytest
from playwright.sync_api import expect

from tests.browser import pick, serious_findings
from tests.factories import RateFactory, ServiceFactory
from tests.rates.reading import stored


@pytest.mark.django_db(transaction=True)
def test_an_override_is_picked_on_the_service_page_and_corrected_in_the_matrix(firm, admin, staff, visit):
    design = ServiceFactory(firm=firm, name="Design")
    RateFactory(firm=firm, bill_rate=150, member=staff)
    page = visit(admin, firm.url("services:show", design.pk))

    pick(page, "Members with their own rate", "Sam")
    override = page.get_by_label("Rate of Sam Staff for Design")
    expect(override).to_have_value("150.00")
    expect(page.get_by_text("Base rate: 150.00/hr")).to_be_hidden()
    override.fill("")
    expect(page.get_by_text("Base rate: 150.00/hr")).to_be_visible()
    page.get_by_label("Hourly rate").fill("200")
    override.focus()
    expect(page.get_by_text("Service rate: 200.00/hr")).to_be_visible()
    override.fill("225")
    page.get_by_label("For all work").check()
    assert serious_findings(page) == []
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Saved.")).to_be_visible()

    page.get_by_role("link", name="Rate history").click()
    page.get_by_role("link", name="Edit the member service rate").click()
    page.get_by_label("Bill rate").fill("230")
    page.keyboard.press("Enter")
    expect(page.get_by_role("cell", name="230.00 USD")).to_be_visible()
    assert stored(service=design) == [(200, None, None, None), (230, None, None, None)]
