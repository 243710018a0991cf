from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.browser import serious_findings
from tests.calendars.files import calendar, event
from tests.factories import EntryFactory
from tests.rows import configure
from timeentries.calendars.services import upload_calendar
from timeentries.models import Entry

pytestmark = pytest.mark.django_db(transaction=True)


def test_minutes_are_offered_and_locked_rows_are_marked(firm, staff, project, visit):
    today = timezone.localdate()
    locked = EntryFactory(member=staff, project=project, date=today - timedelta(8))
    configure(firm, locked_until=locked.date)
    page = visit(staff, firm.url("time:list"))
    page.locator("#log").get_by_label("Duration").fill("15")
    page.keyboard.press("Enter")
    expect(page.locator("#log")).to_contain_text("15 means 15 hours", timeout=15_000)
    assert serious_findings(page) == []
    page.get_by_role("button", name="Use 15 minutes").click()
    expect(page.locator("#entries")).to_contain_text("0:15")
    expect(page.locator("#entries [title*='is locked up to']")).to_have_text(["Locked"])

    page.goto(page.url.replace(firm.url("time:list"), firm.url("grid:show")))
    cell = page.locator("td.today input")
    # A numeric keypad has no colon, and no letter for a unit.
    assert cell.get_attribute("inputmode") is None
    cell.fill("20")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Log it anyway")).to_be_visible()
    page.get_by_role("button", name="Use 20 minutes").click()
    expect(cell).to_have_value("0:20")
    assert Entry.objects.get(date=today).seconds == 20 * 60


def test_select_all_leaves_declined_and_future_meetings(firm, staff, project, visit):
    now = timezone.now()

    def meeting(title, days, *lines):
        start = f":{now + timedelta(days):%Y%m%dT%H%M%SZ}"
        return event("DURATION:PT1H", *lines, uid=title, title=title, start=start, end=None)

    def declined_by(address):
        return f"ATTENDEE;CN=Guest;PARTSTAT=DECLINED:mailto:{address}"

    content = calendar(
        ["X-WR-CALNAME:sam@home.example"],
        meeting("Held", -4, declined_by("guest@example.com")),
        meeting("Skipped", -3, declined_by(staff.user.email.upper())),
        meeting("Skipped at home", -2, declined_by("sam@home.example")),
        meeting("Planned", 2),
    )
    upload_calendar(actor=staff, file_name="work.ics", content=content, now=now)
    page = visit(staff, firm.url("calendars:meetings", date_to=now.date() + timedelta(5)))
    page.get_by_label("Select all").check()

    expect(page.locator("tbody tr:has(:checked)")).to_have_count(1)
    expect(page.get_by_label("Held")).to_be_checked()
    expect(page.locator("tbody .badge")).to_have_text(["Declined", "Declined", "Not over yet"])
    page.get_by_label("Planned").check()
    page.get_by_label("Select all").uncheck()
    expect(page.locator("tbody tr:has(:checked)")).to_have_count(0)
