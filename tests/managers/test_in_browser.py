from playwright.sync_api import expect

from reports.planning.budgets.services import set_budget
from tests.approvals.support import submit
from tests.browser import pick, serious_findings
from tests.expenses.support import spend
from tests.factories import EntryFactory, MemberFactory, ProjectFactory
from tests.rows import configure


def test_an_admin_names_a_manager_who_approves_their_part(firm, owner, staff, project, visit):
    configure(firm, approvals_required=True)
    manager = MemberFactory(firm=firm, name="Mia Manager")
    EntryFactory(member=staff, project=project, minutes=120, description="Stock count")
    EntryFactory(member=staff, project=ProjectFactory(firm=firm, name="Hush merger"), minutes=180)
    spend(staff, project, "12.34")
    set_budget(actor=owner, project_id=project.pk, seconds=8 * 3600)
    submit(staff)

    page = visit(owner, firm.url("projects:show", project.pk))
    page.get_by_role("link", name="No manager").click()
    pick(page.get_by_role("dialog"), "Managers", "Mia")
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(page.get_by_role("link", name="Managed by Mia Manager")).to_be_visible()

    page = visit(manager, firm.url("time:list"))
    page.get_by_role("link", name="My projects").click()
    expect(page.get_by_text("1 week to approve")).to_be_visible()
    assert serious_findings(page) == []
    page.get_by_role("link", name=project.name).click()
    expect(page.get_by_text("25% used")).to_be_visible()
    assert serious_findings(page) == []
    page.get_by_role("region", name="Weeks that wait for you").get_by_role("link").click()
    expect(page.get_by_text("Stock count")).to_be_visible()
    expect(page.get_by_text("Hush merger")).to_have_count(0)
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("It still needs another approval.")).to_be_visible()
    page.get_by_role("link", name="My projects").click()
    expect(page.get_by_text("None. You are notified")).to_be_visible()
