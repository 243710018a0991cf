import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.browser import pick, serious_findings
from tests.factories import EntryFactory, ProjectFactory, RateFactory, ServiceFactory
from tests.time.support import assign, bill
from timeentries.models import Entry

pytestmark = pytest.mark.django_db(transaction=True)


def test_logging_repeating_editing_and_deleting_without_a_page_load(firm, staff, project, visit):
    RateFactory(firm=firm, bill_rate=150, project=project)
    RateFactory(firm=firm, bill_rate=0, project=ProjectFactory(firm=firm, name="Pro bono"))
    page = visit(staff, firm.url("time:list"))
    loads = []
    page.on("load", lambda _: loads.append(page.url))
    form, total, dialog = page.locator("#log"), page.locator("tfoot"), page.get_by_role("dialog")
    duration, description = form.get_by_label("Duration"), form.get_by_label("Description")

    pick(form, "Project", "Audit")
    expect(form.get_by_role("status")).to_have_text("150.00 USD/hr Project rate")
    pick(form, "Project", "Pro bono")
    expect(form.get_by_role("status")).to_have_text("0.00 USD/hr Project rate")
    description.fill("Advice")
    duration.fill("-1")
    duration.press("Enter")
    expect(form).to_contain_text("Enter a duration")
    expect(duration).to_be_focused()
    page.keyboard.type("2\n")
    expect(total.get_by_text("0.00 USD", exact=True)).to_be_visible()
    expect(description).to_be_focused()
    expect(description).to_be_empty()
    expect(form.get_by_role("combobox", name="Project")).to_have_value("Pro bono")

    page.get_by_role("link", name="Log again").click()
    expect(duration).to_be_focused()
    page.keyboard.press("Enter")
    expect(total).to_contain_text("4:00")
    assert list(Entry.objects.values_list("description", "seconds")) == [("Advice", 7200)] * 2

    page.get_by_role("link", name="Edit").first.click()
    pick(dialog, "Project", "Audit")
    expect(dialog.get_by_role("status")).to_have_text("150.00 USD/hr Project rate")
    assert serious_findings(page) == []
    dialog.get_by_role("button", name="Save").click()
    expect(total).to_contain_text("300.00 USD")

    page.get_by_role("link", name="Delete").last.click()
    dialog.get_by_role("button", name="Delete entry").click()
    expect(total).to_contain_text("1 entry")
    assert loads == []


def test_an_admin_logs_for_another_filters_and_follows_an_invoice(firm, admin, staff, project, visit):
    design, build = ServiceFactory(firm=firm, name="Design"), ServiceFactory(firm=firm, name="Build")
    site = ProjectFactory(firm=firm, name="Website", services=[design])
    ProjectFactory(firm=firm, name="App", services=[build])
    assign(staff, site)
    RateFactory(firm=firm, bill_rate=175, service=design)
    RateFactory(firm=firm, bill_rate=90, cost_rate=40, member=staff)
    EntryFactory(member=staff, project=project, date=timezone.localdate())
    invoice = bill(admin, project.client)
    page = visit(admin, firm.url("time:list"))
    form, total = page.locator("#log"), page.locator("tfoot")
    service = form.get_by_role("combobox", name="Service")
    expect(page.locator(f"#entries a[href='{firm.url('invoices:show', invoice.pk)}']")).to_be_visible()

    expect(service).to_be_disabled()
    pick(form, "Member", "Sam")
    expect(form.locator("option", has_text="Website")).to_have_count(1)
    pick(form, "Project", "Website")
    service.click()
    expect(form.get_by_role("listbox").get_by_role("option")).to_have_text(["None", "Design"])
    pick(form, "Service", "Design")
    expect(form.get_by_role("status")).to_have_text("175.00 USD/hr Service rate")
    pick(form, "Project", "App")
    expect(service).to_be_empty()
    expect(form.get_by_role("status")).to_have_text("90.00 USD/hr Base rate")
    form.get_by_label("Duration").fill("30m")
    page.keyboard.press("Enter")
    expect(total).to_contain_text("135.00 USD")

    page.locator("summary", has_text="Filters").click()
    pick(page, "Projects", "Audit")
    expect(total).to_contain_text("90.00 USD")
    assert f"project={project.pk}" in page.url
    page.reload()
    expect(total).to_contain_text("90.00 USD")
    assert serious_findings(page) == []

    page.get_by_role("link", name="Base rate").click()
    expect(page.get_by_role("dialog")).to_contain_text("1:00 h at 90.00 USD")
    assert serious_findings(page) == []
