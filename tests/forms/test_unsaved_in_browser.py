"""A save that fails is kept on the page, and can be tried again."""

from datetime import timedelta

import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.models import F
from django.utils import timezone
from playwright.sync_api import expect

from tests.browser import serious_findings
from tests.clients import SignedIn
from tests.factories import EntryFactory, InvoiceFactory, RateFactory, ServiceFactory
from timeentries.models import Entry
from timeentries.timers.models import Timer
from timeentries.timers.services import start_timer

pytestmark = pytest.mark.django_db(transaction=True)


def sign_in_elsewhere(page, server, member):
    """As in another tab. Signing in also replaces the CSRF cookie."""
    session = SignedIn(member).cookies[settings.SESSION_COOKIE_NAME].value
    cookies = {settings.SESSION_COOKIE_NAME: session, settings.CSRF_COOKIE_NAME: f"{member.pk:032}"}
    page.context.add_cookies(
        [{"name": name, "value": value, "url": server.url} for name, value in cookies.items()]
    )


def try_again(page):
    page.locator("#banner").get_by_role("button", name="Try again").click()


def warns_on_leaving(page):
    return page.evaluate("() => !dispatchEvent(new Event('beforeunload', {cancelable: true}))")


def time_form(firm, admin, project, visit):
    EntryFactory(member=admin, project=project)
    page = visit(admin, firm.url("time:list"))
    page.locator("#log").get_by_label("Duration").fill("2:17")
    return page.locator("#log").get_by_label("Duration"), Entry.objects.filter(seconds=8220).count


def dialog(firm, admin, project, visit):
    EntryFactory(member=admin, project=project, date=timezone.localdate())
    page = visit(admin, firm.url("time:list"))
    page.get_by_role("link", name="Edit").first.click()
    field = page.get_by_role("dialog").get_by_label("Duration")
    field.fill("2:17")
    return field, Entry.objects.filter(seconds=8220).count


def plain_form(firm, admin, project, visit):
    service = ServiceFactory(firm=firm, name="Design")
    field = visit(admin, firm.url("services:show", service.pk)).get_by_label("Name")
    # Typing asks for the effect after a pause, and that request must not meet the mishap.
    with field.page.expect_response(lambda response: response.request.method == "POST"):
        field.fill("2:17")
    return field, type(service).objects.filter(name="2:17").count


def draft_line(firm, admin, project, visit):
    RateFactory(project=project, bill_rate=100)
    EntryFactory(member=admin, project=project)
    draft = InvoiceFactory(client=project.client)
    field = visit(admin, firm.url("invoices:show", draft.pk)).get_by_label("Unit price")
    field.fill("217")
    return field, draft.lines.filter(unit_price=217).count


@pytest.mark.parametrize("fill_in", [time_form, dialog, plain_form, draft_line])
def test_a_save_outlasts_every_failure(firm, admin, owner, project, visit, server, network, fill_in):
    field, count_saved = fill_in(firm, admin, project, visit)
    page, typed = field.page, field.input_value()
    banner = page.locator("#banner")
    # Leaving the service's field asks for a preview, which would take the mishap.
    field.evaluate("field => field.form?.addEventListener('change', event => event.stopPropagation(), true)")
    assert not warns_on_leaving(page)

    network.lose_request()
    field.press("Enter", no_wait_after=True)
    expect(banner).to_contain_text("Not saved yet")
    expect(banner).to_contain_text("could not be reached")
    assert warns_on_leaving(page)

    network.fail()
    try_again(page)
    expect(banner).to_contain_text("Something went wrong")

    Session.objects.all().delete()
    try_again(page)
    expect(banner.get_by_role("link", name="Sign in")).to_be_visible()
    assert serious_findings(page) == []

    sign_in_elsewhere(page, server, owner)
    try_again(page)
    expect(banner).to_contain_text("Someone else is signed in")
    expect(field).to_have_value(typed)
    assert count_saved() == 0

    sign_in_elsewhere(page, server, admin)
    with page.expect_response(lambda response: response.request.method == "POST"):
        try_again(page)
    expect(banner).to_have_count(0)
    expect(page.locator("[data-unsaved]")).to_have_count(0)
    assert count_saved() == 1


@pytest.mark.parametrize("fill_in", [time_form, plain_form])
def test_a_session_that_ended_unnoticed_loses_nothing(firm, admin, project, visit, server, fill_in):
    field, count_saved = fill_in(firm, admin, project, visit)
    Session.objects.all().delete()
    field.press("Enter", no_wait_after=True)
    expect(field.page.locator("#banner")).to_contain_text("Not saved yet")
    expect(field.page.locator("#banner")).to_contain_text("Your session has ended")
    expect(field).to_have_value("2:17")
    sign_in_elsewhere(field.page, server, admin)
    with field.page.expect_response(lambda response: response.request.method == "POST" and response.ok):
        try_again(field.page)
    assert count_saved() == 1


def test_a_cell_is_saved_after_signing_in_again(firm, staff, owner, project, visit, server):
    entry = EntryFactory(member=staff, project=project, date=timezone.localdate())
    page = visit(staff, firm.url("grid:show"))
    cell, retry = (
        page.locator("td.today input"),
        page.locator("table").get_by_role("button", name="Try again"),
    )
    Session.objects.all().delete()
    cell.fill("3")
    cell.press("Enter")
    expect(page.locator("#banner").get_by_role("link", name="Sign in")).to_be_visible()
    expect(cell).to_have_attribute("data-unsaved", "")
    sign_in_elsewhere(page, server, owner)
    retry.click()
    expect(page.locator("table")).to_contain_text("Someone else is signed in")
    sign_in_elsewhere(page, server, staff)
    retry.click()
    expect(page.locator("#save-state")).to_have_text("All saved")
    expect(page.locator("#banner")).to_have_count(0)
    assert list(Entry.objects.values_list("pk", "seconds")) == [(entry.pk, 10800)]


@pytest.fixture
def timed_page(firm, staff, project, page, visit):
    """A timer that has run for ten minutes, on a device whose clock is years out."""
    staff.time_zone = "Etc/GMT" + f"{timezone.now().hour - 12:+}"  # About noon, so no midnight interferes.
    staff.save()
    start_timer(actor=staff, now=timezone.now() - timedelta(minutes=10), project=project)
    page.clock.install(time="2001-01-01T12:00:00Z")
    return visit(staff, firm.url("time:list"))


def stop_offline_for_an_hour(page, network):
    network.lose_request()
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#banner")).to_contain_text("could not be reached")
    Timer.objects.update(started_at=F("started_at") - timedelta(hours=1))
    page.reload()


def test_stop_pressed_offline_counts_from_then(timed_page, network):
    stop_offline_for_an_hour(timed_page, network)
    expect(timed_page.locator("#toasts")).to_contain_text("Logged")
    assert 600 <= Entry.objects.get().seconds < 900


def test_an_offline_stop_asks_if_the_devices_clock_jumped(timed_page, network):
    timed_page.clock.set_system_time("2001-01-01T12:30:00Z")
    stop_offline_for_an_hour(timed_page, network)
    expect(timed_page.get_by_role("dialog")).to_contain_text("How long did you work?")
    assert not Entry.objects.exists()


@pytest.mark.parametrize("ran_for", ["9" * 30, "86400", "-5", "soon"])
def test_a_device_cannot_lengthen_a_timer(firm, staff, project, as_, ran_for):
    staff.time_zone = "Etc/GMT" + f"{timezone.now().hour - 12:+}"
    staff.save()
    timer, _ = start_timer(actor=staff, now=timezone.now() - timedelta(minutes=10), project=project)
    as_(staff).post(firm.url("timers:stop", timer.pk), headers={"X-Timer-Ran": ran_for})
    assert 600 <= Entry.objects.get().seconds < 900


def test_a_plain_form_that_is_refused_is_mended_in_place(firm, admin, project, visit):
    ServiceFactory(firm=firm, name="Taken")
    name, count_saved = plain_form(firm, admin, project, visit)
    name.fill("Taken")
    name.press("Enter")
    expect(name).to_have_attribute("aria-invalid", "true")
    expect(name).to_be_focused()
    name.fill("2:17")
    name.press("Enter")
    expect(name.page.locator("#toasts")).to_contain_text("Saved.")
    assert count_saved() == 1


def test_leaving_a_refused_line_warns(firm, admin, project, visit):
    price, _ = draft_line(firm, admin, project, visit)
    price.fill("lots")
    price.press("Enter")
    expect(price.page.locator("tr [role=alert]")).not_to_be_empty()
    assert warns_on_leaving(price.page)
