import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.browser import pick, serious_findings
from tests.factories import EntryFactory, ProjectFactory, TaskFactory, TopicFactory
from timeentries.models import Entry

pytestmark = pytest.mark.django_db(transaction=True)


def test_time_is_logged_on_a_task_and_relabelled_in_bulk(firm, staff, project, visit):
    task, tax = TaskFactory(project=project, name="Fieldwork"), TopicFactory(firm=firm, name="Tax")
    EntryFactory(member=staff, project=ProjectFactory(firm=firm, name="Payroll"), date=timezone.localdate())
    page = visit(staff, firm.url("time:list"))
    form, dialog = page.locator("#log"), page.get_by_role("dialog")

    expect(form.get_by_role("combobox", name="Task")).to_have_count(0)
    pick(form, "Project", "Audit")
    pick(form, "Task", "Field")
    form.get_by_label("Duration").fill("2")
    page.keyboard.press("Enter")
    expect(page.locator("#entries")).to_contain_text("Fieldwork")
    page.get_by_label("Select all on this page").check()
    expect(page.locator("#bulk")).to_contain_text("2 selected")
    page.get_by_role("button", name="Edit selected").click()
    pick(dialog, "Add topics", "Tax")
    assert serious_findings(page) == []
    dialog.get_by_role("button", name="Change entries").click()

    expect(page.locator("#entries .topic")).to_have_count(2)
    assert set(Entry.objects.values_list("task", "topics")) == {(task.pk, tax.pk), (None, tax.pk)}
