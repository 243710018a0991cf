import pytest
from playwright.sync_api import expect

from invup.models import Firm
from tests.browser import serious_findings
from tests.factories import PASSWORD


@pytest.mark.django_db(transaction=True)
@pytest.mark.browser_context_args(timezone_id="Europe/London", locale="en-GB")
def test_from_sign_up_to_a_colleague_who_has_joined(visit, live_server, settings):
    settings.BASE_URL = live_server.url
    page = visit(None, "/")
    page.get_by_label("Your name").fill("Olive Owner")
    page.get_by_label("Email").fill("olive@example.com")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()
    expect(page.get_by_role("combobox", name="Time zone")).to_have_value("Europe/London")
    page.get_by_label("Firm name").fill("Olive & Co")
    page.get_by_role("button", name="Create firm").click()

    page.get_by_role("link", name="Members", exact=True).click()
    assert Firm.objects.values_list("currency", "time_zone").get() == ("GBP", "Europe/London")
    page.get_by_role("link", name="New member").click()
    page.get_by_role("dialog").get_by_label("Name").fill("Sam Staff")
    page.get_by_role("button", name="Add member").click()
    link = page.get_by_role("textbox", name="Invitation link").input_value()
    assert serious_findings(page) == []

    page = visit(None, link.removeprefix(live_server.url))
    page.get_by_label("Email").fill("sam@example.com")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Create account and join").click()
    expect(page.get_by_text("Welcome to Olive & Co.")).to_be_visible()
