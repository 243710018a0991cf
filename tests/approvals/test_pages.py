from datetime import timedelta

import pytest
from playwright.sync_api import expect

from invup.models import AuditEvent
from invup.refusals import Refusal
from tests.approvals.support import MONDAY, chain, status, steps_for, submit
from tests.browser import pick, serious_findings
from tests.clients import HTMX
from tests.factories import EntryFactory, MemberFactory, ProjectFactory, RateFactory
from tests.queries import count_queries
from tests.rows import configure
from tests.time.support import text_of
from timeentries.approvals import services, setup
from timeentries.weeks.models import Chain


def test_a_staff_approver_sees_their_chains_hours_and_no_rate(
    firm, owner, accountant, staff, lead, project, as_
):
    RateFactory(firm=firm, bill_rate=137)
    EntryFactory(member=staff, project=project, minutes=90, description="Stock count")
    EntryFactory(member=staff, project=ProjectFactory(firm=firm, name="Secret"), minutes=45)
    chain(owner, project, lead)
    week = submit(staff)
    url = firm.url("approvals:show", week.pk)

    for response in (as_(lead).get(firm.url("approvals:queue")), as_(lead).get(url)):
        text = text_of(response, "main")
        assert "1:30" in text
        assert not [hidden for hidden in ("Secret", "0:45", "2:15", "137", "USD") if hidden in text]
    assert [row.price for *_, rows in response.context["days"] for row in rows] == [None]
    assert all(shown in text_of(as_(accountant).get(url)) for shown in ("Secret", "2:15", "205.50 USD"))
    assert as_(MemberFactory(firm=firm)).get(url).status_code == 404

    configure(firm, staff_see_rates=False)
    assert "USD" not in text_of(as_(staff).get(url), "main")
    services.withdraw_week(actor=staff, week_id=week.pk)
    assert "Stock count" not in as_(lead).get(url).text


def test_bulk_approval_says_what_it_left_out(firm, owner, staff, as_):
    weeks = [submit(staff, MONDAY + timedelta(weeks=n)) for n in range(3)]
    browser, url, steps = as_(owner), firm.url("approvals:queue"), steps_for(owner)
    services.withdraw_week(actor=staff, week_id=weeks[1].pk)

    text = text_of(browser.post(url, {"steps": steps}, follow=True))
    assert "Approved 2 weeks." in text
    assert "Left out 1 week" in text
    assert [status(week) for week in weeks] == ["approved", "open", "approved"]
    for bad in (steps, [], ["x"], ["9" * 30], ["\0"], ["1,,2"]):
        assert browser.post(url, {"steps": bad}).status_code == 422


def test_the_status_fragment(firm, owner, staff, lead, project, as_):
    browser, url = as_(staff), firm.url("approvals:week", week="2026-03-11")
    EntryFactory(member=staff, project=project)
    assert text_of(browser.get(url)) == "Mar 9, 2026 – Mar 15, 2026 Not submitted Submit week"
    assert "Pending" in browser.get(firm.url("time:list", date_from="", date_to="")).text

    assert browser.post(firm.url("approvals:submit"), {"week": MONDAY}, headers=HTMX)["HX-Refresh"] == "true"
    assert text_of(as_(owner).get(f"{url}&member={staff.pk}")).endswith(
        "Submitted Waits for an admin Withdraw"
    )
    for query in ({"member": lead.pk}, {"week": "9999-12-31"}, {"week": "\0"}, {"member": "9" * 30}):
        assert browser.get(firm.url("approvals:week", **query)).status_code == 404

    configure(firm, approvals_required=False)
    assert browser.get(url).text == ""
    assert "Approvals" not in browser.get(firm.url("time:list")).text


def test_lock_dates_are_set_and_audited(firm, owner, staff, project, as_):
    browser, url = as_(owner), firm.url("time_settings:edit")
    assert browser.post(url, {"week_starts_on": 6, "locked_until": "2099-01-01"}).status_code == 422
    browser.post(url, {"week_starts_on": 6, "locked_until": "2020-02-29"})
    details = {"name": "Audit", "currency": "USD", "client": project.client_id, "locked_until": "2026-03-15"}
    browser.post(firm.url("projects:edit", project.pk), details)

    firm.refresh_from_db()
    project.refresh_from_db()
    assert (firm.approvals_required, firm.week_starts_on) == (False, 6)
    changes = [event.changes.get("lock date") for event in AuditEvent.objects.order_by("id")]
    assert [change for change in changes if change] == [[None, "2020-02-29"], [None, "2026-03-15"]]
    assert "Locked up to Mar 15, 2026" in browser.get(firm.url("projects:show", project.pk)).text
    assert 'value="2026-03-15"' in browser.get(firm.url("projects:edit", project.pk)).text
    with pytest.raises(Refusal, match="locked up to Mar 15"):
        EntryFactory(member=staff, project=project)


def test_the_chain_and_team_forms_refuse_mistakes(firm, owner, lead, outsider, as_):
    browser, good = as_(owner), {"subject": "firm", "approver_1": lead.pk}
    for mistake in ({"subject": f"member-{outsider.pk}"}, {"stand_in_4": owner.pk}, {"approver_2": lead.pk}):
        assert browser.post(firm.url("approvals:add_chain"), good | mistake).status_code == 422
    assert [browser.post(firm.url("approvals:add_chain"), good).status_code for _ in range(2)] == [302, 422]
    assert Chain.objects.count() == 1
    assert [browser.post(firm.url("approvals:add_team"), {"name": n}).status_code for n in "Aa"] == [302, 422]


def test_query_counts_do_not_grow(firm, owner, project, as_):
    def add_member(number):
        member = MemberFactory(firm=firm)
        chain(owner, setup.save_team(actor=owner, name=f"Team {number}", members=[member]), owner)
        for each, day in ((member, MONDAY), (owner, MONDAY - timedelta(weeks=number))):
            EntryFactory(member=each, project=project, date=day)
        return submit(member)

    week, browser = add_member(0), as_(owner)
    urls = [
        firm.url(f"approvals:{name}") for name in ("queue", "mine", "week", "chains", "add_chain", "add_team")
    ]
    urls += [firm.url("approvals:everyone", week=MONDAY), firm.url("approvals:show", week.pk)]
    urls += [firm.url("notifications:list")]
    before = [count_queries(browser, url) for url in urls]
    for number in range(1, 4):
        add_member(number)
    assert [count_queries(browser, url) for url in urls] == before


@pytest.mark.django_db(transaction=True)
def test_a_week_goes_through_two_levels_into_the_wizard(visit, firm, owner, staff, lead, project):
    RateFactory(firm=firm, bill_rate=120)
    EntryFactory(member=staff, project=project, minutes=150)

    page = visit(owner, firm.url("approvals:chains"))
    page.get_by_role("link", name="Add chain").click()
    for label, choice in (
        ("time of", "whole firm"),
        ("Level 1 approver", "Lee"),
        ("Level 2 approver", "Olive"),
    ):
        pick(page.get_by_role("dialog"), label, choice)
    page.get_by_role("button", name="Save chain").click()
    expect(page.get_by_role("row", name="The firm")).to_contain_text("2. Olive Owner")

    visit(staff, firm.url("time:list"))
    week = page.get_by_role("group", name="Approval").locator(".row", has_text="Mar 9, 2026")
    week.get_by_role("button", name="Submit week").click()
    expect(page.get_by_text("Submitted the week of Mar 9, 2026.")).to_be_visible()

    visit(lead, firm.url("notifications:list"))
    page.get_by_role("button", name="waits for your approval").click()
    expect(page.locator("tfoot")).to_contain_text("2:30")
    assert serious_findings(page) == []
    page.get_by_role("button", name="Approve").click()
    expect(page.get_by_text("Nothing waits for you")).to_be_visible()

    visit(owner, firm.url("wizard:clients"))
    expect(page.get_by_text("2.50 h await approval")).to_be_visible()
    page.get_by_role("link", name="Approvals").click()
    page.get_by_label("Select all").check()
    page.get_by_role("button", name="Approve selected weeks").click()
    expect(page.get_by_text("Nothing waits for you")).to_be_visible()
    page.get_by_role("link", name="Bill time").click()
    page.get_by_role("link", name="Bill Acme Example Co").click()
    expect(page.get_by_role("button", name="Create draft for 300.00 USD")).to_be_visible()
