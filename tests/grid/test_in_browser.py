from datetime import date

import pytest
from playwright.sync_api import expect

from tests.browser import serious_findings
from tests.factories import EntryFactory, ProjectFactory, ServiceFactory
from timeentries.models import Entry

pytestmark = pytest.mark.django_db(transaction=True)
MONDAY = date(2026, 3, 9)


def keys(page, *presses):
    """A capitalised word is a key; anything else is typed."""
    for press in presses:
        page.keyboard.press(press) if press[0].isupper() else page.keyboard.type(press)


def saved():
    entries = Entry.objects.order_by("project__name", "date", "id")
    return [(entry.project.name, entry.date.day, entry.seconds // 60) for entry in entries]


def test_a_week_is_filled_by_keyboard_before_the_server_answers_once(firm, staff, project, visit):
    design = ServiceFactory(firm=firm, name="Design")
    ProjectFactory(firm=firm, name="Website", services=[design])
    page = visit(staff, firm.url("grid:show", week=MONDAY))
    held = []
    page.route("**/week/**", lambda route: held.append(route))
    page.get_by_role("combobox", name="Project").focus()

    keys(page, "aud", "Enter", "Enter", "8", "Tab", "7.5", "Tab", "1", "Tab", "Shift+Tab", "90m", "ArrowDown")
    keys(page, "web", "Enter", "Tab", "des", "Enter", "Enter", ":30", "Enter", "Enter", "2", "ArrowRight")
    keys(page, "ArrowRight", "3", "ArrowUp", "4:")
    expect(page.locator("#save-state")).to_have_text("Saving…")
    assert (len(held), saved()) == (1, [])
    page.route("**/week/**", lambda route: route.continue_())
    held[0].continue_()
    expect(page.locator("#save-state")).to_have_text("All saved", timeout=30_000)
    keys(page, "15", "Tab")

    expect(page.locator(".totals")).to_have_text(
        "Total 8:30 9:30 1:30 7:15 0:00 0:00 0:00 26:45", use_inner_text=True
    )
    expect(page.get_by_label("Audit, Friday")).to_be_focused()
    expect(page.get_by_label("Audit, Tuesday")).to_have_value("7:30")
    assert saved() == [
        *(("Audit", 9, 480), ("Audit", 10, 450), ("Audit", 11, 90), ("Audit", 12, 255)),
        *(("Website", 9, 30), ("Website", 10, 120), ("Website", 12, 180)),
    ]
    assert Entry.objects.filter(service=design).count() == 3
    assert serious_findings(page) == []


def test_a_cell_that_is_not_saved_keeps_its_text_and_says_why(firm, staff, project, visit):
    for day, description in [(9, "Stock count"), (13, "One"), (13, "Two")]:
        EntryFactory(member=staff, project=project, date=date(2026, 3, day), description=description)
    page = visit(staff, firm.url("grid:show", week=MONDAY))
    monday, tuesday, wednesday, thursday, friday = page.locator("td.day input").all()[:5]
    state, dialog = page.locator("#save-state"), page.get_by_role("dialog")
    EntryFactory(member=staff, project=project, minutes=120, date=date(2026, 3, 10))

    tuesday.focus()
    keys(page, "5", "Tab", "soon", "Tab")
    monday.focus()
    keys(page, "Delete", "Tab")
    expect(state).to_have_text("3 cells are not saved")
    expect(tuesday).to_have_value("5")
    expect(wednesday).to_have_value("soon")
    expect(monday).to_have_accessible_description(
        "Monday: Emptying this also deletes its description, “Stock count”."
    )
    expect(tuesday).to_have_accessible_description("Tuesday: This was changed to 2:00 elsewhere.")
    assert [minutes for *_, minutes in saved()] == [60, 120, 60, 60]
    assert serious_findings(page) == []

    keys(page, "Control+Enter", "Tab", "Escape", "ArrowLeft", "ArrowLeft", "Control+Enter")
    expect(state).to_have_text("All saved")
    page.context.set_offline(True)
    thursday.focus()
    keys(page, "4", "Tab")
    expect(page.get_by_role("alert")).to_contain_text("could not be reached")
    page.context.set_offline(False)
    expect(thursday).to_have_value("4:00")

    keys(page, "Enter")
    expect(dialog.get_by_role("link", name="Edit").first).to_be_focused()
    keys(page, "Enter")
    expect(dialog.get_by_label("Duration")).to_be_focused()
    keys(page, "3", "Enter")
    expect(friday).to_have_value("4:00")
    expect(friday).to_be_focused()
    assert saved() == [("Audit", 10, 300), ("Audit", 12, 240), ("Audit", 13, 60), ("Audit", 13, 180)]
