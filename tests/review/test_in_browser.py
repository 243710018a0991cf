from playwright.sync_api import expect

from tests.browser import serious_findings
from tests.factories import EntryFactory, InvoiceFactory, MemberFactory
from tests.review.reviewing import MENDED, TYPO


def test_a_draft_goes_to_a_manager_and_comes_back_approved(
    firm, admin, project, manager, required, entry, visit
):
    EntryFactory(member=MemberFactory(firm=firm, name="Cleo Colleague"), project=project, description="Later")
    draft = InvoiceFactory(actor=admin, client=project.client)
    page = visit(admin, firm.url("invoices:show", draft.pk))
    page.get_by_role("link", name="Review", exact=True).click()
    page.get_by_role("link", name="Send for review").click()
    page.get_by_role("dialog").get_by_role("button", name="Send").click()
    expect(page.get_by_text("Waiting", exact=True)).to_be_visible()

    page = visit(manager, firm.url("managed:list"))
    dialog = page.get_by_role("dialog")
    page.get_by_role("link", name=str(draft)).click()
    page.set_viewport_size({"width": 375, "height": 300})
    page.get_by_role("link", name="Edit Sam Staff's entry").click()
    dialog.get_by_label("Wording").fill(MENDED)
    dialog.get_by_label("Billed time").fill("0.2")
    dialog.get_by_role("button", name="Save").click()
    expect(page.get_by_text("was 0:24")).to_be_visible()
    expect(page.get_by_role("link", name="Edit Sam Staff's entry")).to_be_in_viewport()
    page.set_viewport_size({"width": 1280, "height": 720})
    expect(page.get_by_text(TYPO)).to_have_count(0)
    page.get_by_role("link", name="Hold Cleo Colleague's entry").click()
    dialog.get_by_role("button", name="Hold").click()
    expect(page.get_by_text("Held for a later invoice.")).to_be_visible()
    page.get_by_role("link", name="Comment").click()
    dialog.get_by_label("Comment").fill("Half of it was training.")
    dialog.get_by_role("button", name="Add comment").click()
    expect(page.get_by_role("listitem").filter(has_text="Half of it")).to_be_visible()
    assert serious_findings(page) == []
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("Approved", exact=True)).to_be_visible()

    page = visit(admin, firm.url("invoices:show", draft.pk))
    page.get_by_role("link", name="Issue", exact=True).click()
    expect(page.get_by_role("dialog")).to_contain_text("Bills 60.00 USD")
    page.get_by_role("dialog").get_by_role("button", name="Issue").click()
    expect(page.get_by_text("0001 issued.")).to_be_visible()
