"""Buttons pressed before the page has settled do what is on screen, or say why they do not."""

from datetime import date

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from invoicing.invoices.models import Invoice
from rates.models import Rate
from tests.browser import go_back, serious_findings
from tests.factories import EntryFactory, InvoiceFactory, ManualInvoiceFactory, ProjectFactory, RateFactory
from tests.imports.files import upload
from timeentries.models import Entry

pytestmark = pytest.mark.django_db(transaction=True)
MONDAY = date(2026, 3, 9)


def button(page, name):
    return page.get_by_role("button", name=name)


def expect_banner(page, words):
    expect(page.locator("#banner")).to_contain_text(words, ignore_case=True)


@pytest.fixture
def work(firm, admin, project):
    """One hour and two, at 100."""
    RateFactory(firm=firm, bill_rate=100)
    return [EntryFactory(member=admin, project=project, minutes=each, date=MONDAY) for each in (60, 120)]


@pytest.fixture
def wizard(visit, firm, admin, customer, work):
    return visit(admin, firm.url("wizard:review", customer.pk) + "?grouping=entry")


@pytest.fixture
def credit_page(visit, firm, admin, customer, work):
    invoice = InvoiceFactory(actor=admin, client=customer, issued_on=MONDAY)
    return visit(admin, firm.url("credits:create", invoice.pk))


def test_an_untick_counts_and_its_new_total_is_shown_first(wizard, network, work):
    slow = network.hold_answer("grouping=entry", method="GET")
    wizard.locator(f"#take-{work[1].pk}").uncheck()
    button(wizard, "Create draft for 300.00").dblclick()
    slow.release()

    expect_banner(wizard, "Check it")
    expect(button(wizard, "Create draft for 100.00")).to_be_focused()
    assert (Invoice.objects.count(), serious_findings(wizard)) == (0, [])
    wizard.keyboard.press("Enter")
    expect(wizard.get_by_text("Draft created")).to_be_visible()
    assert Invoice.objects.get().total == 100


def test_a_change_that_keeps_the_total_needs_no_second_press(wizard, network):
    slow = network.hold_answer("grouping=project", method="GET")
    wizard.locator("[name=grouping][value=project]").check()
    button(wizard, "Create draft").click()
    slow.release()

    expect(wizard.get_by_text("Draft created")).to_be_visible()
    assert [line.amount for line in Invoice.objects.get().lines.all()] == [300]


def test_a_preview_that_was_lost_is_fetched_before_anything_is_billed(wizard, network, work):
    network.fail("grouping=entry", method="GET")
    wizard.locator(f"#take-{work[0].pk}").uncheck()
    expect(wizard.locator("#banner")).to_be_visible()
    button(wizard, "Create draft for 300.00").click()

    expect_banner(wizard, "Check it")
    expect(button(wizard, "Create draft for 200.00")).to_be_visible()
    assert not Invoice.objects.exists()


@pytest.mark.browser_context_args(java_script_enabled=False)
def test_without_scripts_an_untick_has_to_be_previewed_first(wizard, work):
    wizard.locator(f"#take-{work[1].pk}").uncheck()
    expect(button(wizard, "Create draft")).to_be_hidden()
    button(wizard, "Update the preview").click()
    button(wizard, "Create draft for 100.00").click()

    expect(wizard.get_by_text("Draft created")).to_be_visible()
    assert Invoice.objects.get().total == 100


def test_rerating_leaves_out_what_was_ticked_a_moment_ago(visit, network, firm, admin, project):
    RateFactory(firm=firm, bill_rate=100)
    other = ProjectFactory(firm=firm, name="Payroll", client=project.client)
    entries = [EntryFactory(member=admin, project=each, date=MONDAY) for each in (project, other)]
    Entry.objects.update(locked_rate=80, locked_source="project-rate")
    page = visit(admin, firm.url("rerating:review"))

    slow = network.hold_answer("skip=", method="GET")
    page.get_by_role("row", name="Payroll").get_by_label("Leave out").check()
    button(page, "2 entries").click()
    slow.release()
    expect_banner(page, "Check it")
    button(page, "1 entry").click()

    expect(page.locator("#toasts")).to_contain_text("1 entry")
    assert [Entry.objects.get(pk=entry.pk).locked_rate for entry in entries] == [100, 80]


def test_a_project_typed_into_the_import_preview_is_used(visit, firm, admin):
    file = upload(admin, "Date,Hours,Person,Description\n2026-03-19,2,Ada Admin,Stock count\n")
    page = visit(admin, firm.url("imports:show", file.pk))
    page.get_by_label("Project for rows that name none").fill("Harbour survey")
    button(page, "Import 1 entry").click()

    expect_banner(page, "Check it")
    expect(page.get_by_role("cell", name="Harbour survey").first).to_be_visible()
    button(page, "Import 1 entry").click()
    expect(page.get_by_text("This file has been imported")).to_be_visible()
    assert Entry.objects.get().project.name == "Harbour survey"


def test_month_end_does_not_draft_through_a_day_that_is_no_longer_in_its_box(visit, firm, admin, work):
    page = visit(admin, firm.url("month_end:show") + "?through=2026-03-31")
    page.locator("[name=through]").fill("2026-02-28")
    button(page, "Draft invoices").click()

    expect_banner(page, "Check it")
    expect(page.get_by_text("Nothing left to bill")).to_be_visible()
    assert not Invoice.objects.exists()


@pytest.mark.parametrize("cached", [True, False])
def test_back_on_the_credit_page_shows_the_preview_of_its_controls(credit_page, network, cached):
    page = credit_page
    if not cached:
        page.evaluate("addEventListener('unload', () => {})")
    lost = network.fail("credit")
    page.get_by_label("Make the credited time billable again").check()
    lost.wait()
    page.get_by_role("link", name="Clients", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Clients")

    assert go_back(page) == cached
    expect(page.get_by_label("Make the credited time billable again")).to_be_checked()
    expect(page.locator("#credit-preview")).to_contain_text("Releases 2 entries")


def test_a_credit_note_is_not_issued_beside_releases_no_time(credit_page, network):
    page = credit_page
    slow = network.hold_answer("credit")
    page.get_by_label("Make the credited time billable again").check()
    button(page, "Issue credit note").click()
    slow.release()

    expect_banner(page, "Check it")
    expect(page.locator("#credit-preview")).to_contain_text("Releases 2 entries")
    assert Invoice.objects.count() == 1


def test_invoicing_from_a_report_takes_the_filter_that_was_just_typed(visit, network, firm, admin, work):
    EntryFactory(member=admin, project=work[0].project, minutes=240, date=date(2026, 3, 20))
    page = visit(admin, firm.url("reports:summary") + "?date_from=2026-03-01&date_to=2026-03-31")
    slow = network.hold_answer("date_to=2026-03-10", method="GET")
    page.locator("[name=date_to]").fill("2026-03-10")
    page.get_by_role("link", name="Invoice this time").click()
    slow.release()

    expect(button(page, "Create draft")).to_contain_text("300.00")


def test_a_rate_is_not_saved_beside_the_effect_of_another(visit, firm, admin, project):
    EntryFactory(member=admin, project=project, minutes=120, date=timezone.localdate())
    page = visit(admin, firm.url("rates:create"))
    page.get_by_label("Bill rate").fill("15")
    expect(page.locator(".effect")).to_contain_text("to 30.00")
    page.keyboard.press("End")
    page.keyboard.type("0\n")

    expect_banner(page, "Check it")
    expect(page.locator(".effect")).to_contain_text("to 300.00")
    assert not Rate.objects.exists()
    button(page, "Add rate").click()
    expect(page.locator("#toasts .toast")).to_be_visible()
    assert Rate.objects.get().bill_rate == 150


@pytest.fixture
def draft(visit, firm, admin, customer):
    return visit(admin, firm.url("invoices:show", ManualInvoiceFactory(actor=admin, client=customer).pk))


def test_issue_waits_for_a_line_that_is_being_saved(draft, network):
    slow = network.hold_request("line")
    draft.get_by_label("Unit price").fill("250")
    draft.get_by_role("link", name="Issue").click()
    slow.wait()
    expect(draft.get_by_role("link", name="Issue")).to_contain_class("busy")
    slow.release()

    expect(draft.get_by_role("dialog")).to_contain_text("Bills 250.00 USD")


@pytest.mark.parametrize("typed", ["25o", "250"], ids=["refused", "failed"])
def test_issue_stops_at_a_line_that_is_not_saved(draft, network, typed):
    if typed == "250":
        network.fail("line")
    draft.get_by_label("Unit price").fill(typed)
    draft.get_by_role("link", name="Issue").click()

    expect_banner(draft, "not saved")
    expect(draft.get_by_label("Unit price")).to_be_focused()
    expect(draft.get_by_role("dialog")).to_be_hidden()
    draft.get_by_label("Unit price").fill("260")
    draft.get_by_role("link", name="Issue").click()
    expect(draft.get_by_role("dialog")).to_contain_text("Bills 260.00 USD")


def test_submit_week_stops_at_a_cell_that_was_refused(visit, firm, admin, work):
    type(firm).objects.update(approvals_required=True)
    page = visit(admin, firm.url("grid:show", week=MONDAY))
    tuesday = page.locator("table.week tbody input").nth(1)
    tuesday.fill("soon")
    button(page, "Submit week").click()

    expect_banner(page, "not saved")
    expect(tuesday).to_be_focused()
    tuesday.fill("2")
    button(page, "Submit week").click()
    expect(page.get_by_text("Submitted the week")).to_be_visible()
    assert sorted(Entry.objects.values_list("seconds", flat=True)) == [3600, 7200, 7200]
