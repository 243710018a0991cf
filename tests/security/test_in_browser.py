import pytest
from django.utils import timezone
from playwright.sync_api import expect

from invup.members.invitations import invite_member
from tests.browser import serious_findings
from tests.factories import MemberFactory
from tests.rows import configure
from tests.security.codes import code

pytestmark = pytest.mark.django_db(transaction=True)


def test_from_an_invitation_through_the_provider_to_a_firm_that_requires_a_code(
    firm, admin, provider, visit, faults, settings
):
    settings.SIGNUP_OPEN = False
    configure(firm, two_factor_required=True)
    nina = MemberFactory(firm=firm, name="Nina Newcomer", user=None)
    page = visit(None, firm.url("join", invite_member(actor=admin, member_id=nina.pk, now=timezone.now())))
    page.get_by_role("button", name="Continue with Example ID").click()
    key = page.locator("#key").inner_text()
    assert serious_findings(page) == []
    page.get_by_label("Code from the app").fill(code(key))
    page.get_by_role("button", name="Turn on").click()
    expect(page.locator(".recovery-codes li")).to_have_count(10)
    page.get_by_role("link", name="Continue").click()
    page.get_by_text("Nina Newcomer").first.click()
    page.get_by_role("link", name="Sign-in and security").click()
    expect(page.get_by_text("Connected")).to_be_visible()
    assert (serious_findings(page), faults) == ([], [])

    # The browser enforces the policy, and `visit` notices.
    with page.expect_console_message():
        page.evaluate("""document.body.innerHTML = `<img src="data:," onerror="document.title = 'ran'">`""")
    assert page.title() != "ran"
    assert "Content Security Policy" in faults.pop()
