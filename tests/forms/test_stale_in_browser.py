"""Someone else's change arrives while a page is open, in Chromium."""

from decimal import Decimal

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from invoicing.invoices.models import Line
from tests.access import pages_invoicing  # noqa: F401  (It teaches the World about lines.)
from tests.access.walk import World
from tests.factories import EntryFactory, RateFactory
from timeentries.models import Entry


@pytest.fixture
def world(server, owner):
    RateFactory(firm=owner.firm, bill_rate=100)
    return World(owner)


def test_the_entry_dialog_shows_a_clash_and_then_saves(world, visit):
    entry = EntryFactory(member=world.owner, project=world.project, date=timezone.localdate())
    page = visit(world.owner, world.firm.url("time:list"))
    page.locator(f"[hx-get$='/{entry.pk}/edit/']").first.dispatch_event("click")
    dialog = page.get_by_role("dialog")
    dialog.locator("[name=seconds]").fill("3:00")
    Entry.objects.filter(pk=entry.pk).update(seconds=7200, description="Theirs")

    dialog.get_by_role("button", name="Save").click()
    expect(dialog).to_contain_text("Duration was changed to “2:00”")
    expect(dialog.locator("[name=seconds]")).to_have_value("3:00")
    expect(dialog.locator("[name=description]")).to_have_value("Theirs")
    dialog.get_by_role("button", name="Save").click()
    expect(dialog).to_be_hidden()
    entry.refresh_from_db()
    assert (entry.seconds, entry.description) == (10800, "Theirs")


def test_a_draft_line_offers_to_save_in_spite_of_a_clash(world, visit):
    line = world.line
    page = visit(world.owner, world.firm.url("invoices:show", line.invoice_id))
    row = page.locator(f"#line-{line.pk}")

    def type_price(price):
        row.get_by_label("Unit price").fill(price)
        row.get_by_label("Unit price").press("Tab")

    type_price("110")
    expect(row.locator(f"#amount-{line.pk}")).to_have_text("110.00")
    Line.objects.filter(pk=line.pk).update(unit_price=120, amount=120)
    type_price("130")
    expect(row).to_contain_text("Unit price was changed to “120.00”")
    row.get_by_label("Save mine").click()
    expect(row.locator(f"#amount-{line.pk}")).to_have_text("130.00")
    expect(row.get_by_label("Save mine")).to_have_count(0)
    type_price("140")
    expect(row.locator(f"#amount-{line.pk}")).to_have_text("140.00")
    line.refresh_from_db()
    assert line.unit_price == Decimal(140)
