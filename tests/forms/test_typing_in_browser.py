"""Typing survives a redraw, and today's date follows the clock."""

from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.browser import pick
from tests.factories import EntryFactory, InvoiceFactory, RateFactory, ServiceFactory
from tests.rates.reading import stored
from timeentries.models import Entry

pytestmark = pytest.mark.django_db(transaction=True)


def test_the_next_entry_is_typed_during_a_slow_save(firm, staff, project, visit, network):
    EntryFactory(member=staff, project=project, description="Earlier")
    page = visit(staff, firm.url("time:list"))
    description, duration = (page.locator("#log").get_by_label(name) for name in ("Description", "Duration"))
    description.fill("First")
    duration.fill("1")
    slow = network.hold_answer()
    duration.press("Enter")
    slow.wait()
    description.fill("Second")
    duration.fill("1")
    slow.release()
    expect(page.locator("#entries")).to_contain_text("First")
    expect(description).to_have_value("Second")
    page.keyboard.type(":30\n")
    expect(page.locator("#entries")).to_contain_text("Second")
    expect(duration).to_be_empty()
    assert Entry.objects.get(description="Second").seconds == 5400


def test_the_member_table_keeps_typing_through_a_new_row_and_a_slow_save(firm, admin, staff, visit, network):
    design = ServiceFactory(firm=firm, name="Design")
    RateFactory(firm=firm, bill_rate=150, member=staff, service=design)
    page = visit(admin, firm.url("services:show", design.pk))
    sam = page.get_by_label("Rate of Sam Staff for Design")
    slow = network.hold_answer()
    pick(page, "Members with their own rate", admin.name)
    slow.wait()
    sam.fill("17")
    slow.release()
    expect(page.get_by_label(f"Rate of {admin.name} for Design")).to_be_visible()
    page.keyboard.type("5")
    expect(sam).to_have_value("175")

    page.get_by_label(f"Rate of {admin.name} for Design").fill("")
    page.get_by_label("For all work").check()
    page.wait_for_function("() => !document.querySelector('.htmx-request')")
    slow = network.hold_answer()
    page.get_by_role("button", name="Save").click(no_wait_after=True)
    slow.wait()
    sam.fill("180")
    slow.release()
    expect(page.get_by_text("Saved.", exact=True)).to_be_visible()
    expect(sam).to_have_value("180")
    assert stored(service=design) == [(175, None, None, None)]


def test_a_click_on_the_credit_page_outlasts_the_preview(firm, admin, staff, project, visit, network):
    RateFactory(project=project, bill_rate=100)
    EntryFactory(member=staff, project=project, minutes=60)
    invoice = InvoiceFactory(client=project.client, issued=True)
    page = visit(admin, firm.url("credits:create", invoice.pk))
    page.get_by_label("Reason").fill("Goodwill")
    page.get_by_role("button", name="Issue credit note").hover()
    slow = network.hold_answer()
    page.mouse.down()
    slow.release()
    page.wait_for_function("() => !document.querySelector('.htmx-request')")
    page.mouse.up()
    expect(page.locator("#toasts")).to_contain_text("CN-0001 issued")
    invoice.refresh_from_db()
    assert invoice.credited == 100


def test_today_follows_the_members_clock_unless_a_date_was_chosen(firm, staff, project, page, visit):
    staff.time_zone = "Pacific/Kiritimati"
    staff.save()
    now = timezone.now().astimezone(staff.zone)
    today = now.date()
    EntryFactory(member=staff, project=project)
    page.clock.install(time="2001-01-01T12:00:00Z")
    visit(staff, firm.url("time:list"))
    day = page.locator("#log").get_by_label("Date")
    expect(day).to_have_value(str(today))
    midnight = now.replace(hour=0, minute=0, second=0) + timedelta(1)
    page.clock.fast_forward(int((midnight - now).total_seconds() + 60) * 1000)
    expect(day).to_have_value(str(today + timedelta(1)))

    day.fill(str(today))
    page.clock.fast_forward("24:00:00")
    page.locator("#log").get_by_label("Description").fill("Chosen")
    page.locator("#log").get_by_label("Duration").fill("1")
    page.keyboard.press("Enter")
    expect(page.locator("#toasts")).to_contain_text("Logged")
    assert Entry.objects.get(description="Chosen").date == today
