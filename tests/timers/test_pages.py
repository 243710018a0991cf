from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from playwright.sync_api import expect

from invup.models import Member
from tests.browser import pick, serious_findings
from tests.clients import HTMX
from tests.factories import RateFactory
from tests.time.support import typed
from tests.timers.test_services import HOUR, NINE, start, stop
from timeentries.models import Entry
from timeentries.timers.models import Timer


def test_a_page_shows_ones_own_timer_for_one_query(firm, staff, admin, project, as_):
    start(staff, project, description="<b>Count</b>")
    url = firm.url("preferences:edit")

    with time_machine.travel(NINE + timedelta(seconds=3723), tick=False):
        assert "Count" not in as_(admin).get(url).text
        browser = as_(staff)
        with CaptureQueriesContext(connection) as queries:
            page = browser.get(url).text

    assert "1:02:03" in page
    assert "&lt;b&gt;Count" in page
    # The member's own query also asks which projects they manage.
    others = [query["sql"] for query in queries if not query["sql"].startswith('SELECT "invup_member".')]
    assert len([sql for sql in others if "timeentries_" in sql or "rates_" in sql]) == 1


def test_the_time_pages_form_starts_no_timer_that_would_ignore_what_was_typed(
    firm, staff, admin, project, as_
):
    url = firm.url("timers:start_from_time_page")
    for field, values in {
        "seconds": {"seconds": "1:00"},
        "member": {"seconds": "", "member": staff.pk},
        "description": {"seconds": "", "description": "a\0b"},
    }.items():
        response = as_(admin).post(url, typed(project, **values), headers=HTMX)
        assert (response.status_code, list(response.context["form"].errors)) == (422, [field])
    assert not Timer.objects.exists()


def test_starting_over_a_forgotten_timer_asks_about_it_first(firm, staff, project, as_):
    timer = start(staff, project)
    with time_machine.travel(NINE + 30 * HOUR, tick=False):
        browser = as_(staff)
        asked = browser.post(
            firm.url("timers:start_from_time_page"), typed(project, seconds=""), headers=HTMX
        )
        assert asked["HX-Retarget"] == "#dialog"
        assert "It ran for 30:00 h" in asked.text
        assert asked.context["form"]["seconds"].value() is None

        url, answer = firm.url("timers:edit", timer.pk), typed(project, date=NINE.date())
        refused = browser.post(url, {**answer, "seconds": "30"}, headers=HTMX)
        assert list(refused.context["form"].errors) == ["seconds"]
        assert browser.post(url, answer, headers=HTMX).status_code == 204
        again = browser.post(url, answer, headers=HTMX)

    assert (again.status_code, again.text) == (404, "That timer has already been saved or discarded.")
    assert Entry.objects.values_list("date", "seconds").get() == (NINE.date(), 3600)


def test_members_set_their_own_time_zone_and_nothing_else(firm, staff, as_):
    browser, url = as_(staff), firm.url("preferences:edit")

    assert browser.post(url, {"time_zone": "Pacific/Auckland", "role": "owner"}).status_code == 302
    assert browser.post(url, {"time_zone": "Mars/Olympus"}).status_code == 422

    assert Member.objects.values_list("time_zone", "role").get() == ("Pacific/Auckland", "staff")


@pytest.mark.django_db(transaction=True)
@time_machine.travel(timezone.now().replace(hour=12))
def test_a_timer_in_the_browser(firm, staff, project, visit):
    RateFactory(firm=firm, bill_rate=100)
    page = visit(staff, firm.url("time:list"))
    bar, dialog = page.get_by_role("group", name="Timer"), page.get_by_role("dialog")

    page.get_by_label("Description").fill("Stock count")
    pick(page.locator("#log"), "Project", "Audit")
    page.get_by_role("button", name="Start timer").click()
    expect(bar).to_contain_text("Audit Stock count")

    Timer.objects.update(started_at=timezone.now() - timedelta(minutes=90))
    page.reload()
    clock = bar.get_by_role("timer")
    expect(clock).to_contain_text("1:30:")
    expect(clock).not_to_have_text(clock.inner_text())
    assert page.title().startswith("1:30:")

    bar.get_by_role("link", name="Audit").click()
    dialog.get_by_label("Description").fill("Stock count, hall B")
    assert serious_findings(page) == []
    dialog.get_by_role("button", name="Save").click()
    expect(bar).to_contain_text("hall B")
    bar.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("region", name="Entries")).to_contain_text("Stock count, hall B")
    expect(page).to_have_title("Time · Invup")
    assert Entry.objects.get().seconds // 60 == 90

    page.get_by_role("button", name="Continue with a timer").click()
    expect(bar).to_contain_text("hall B")
    # Another device stops it, and this one is looked at again.
    stop(Timer.objects.get(), timezone.now())
    page.evaluate("window.dispatchEvent(new Event('focus'))")
    bar.get_by_role("button", name="Restart last").click()
    expect(bar).to_contain_text("hall B")

    Timer.objects.update(started_at=timezone.now() - 14 * HOUR)
    bar.get_by_role("button", name="Stop").click()
    expect(dialog).to_contain_text("ran past midnight")
    dialog.get_by_label("Duration").fill("45m")
    dialog.get_by_label("Duration").press("Enter")
    expect(page.get_by_role("region", name="Entries")).to_contain_text("3 entries")
    assert Entry.objects.latest("id").seconds == 2700
