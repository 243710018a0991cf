"""Whoever cannot get in is told why, and a stranger still learns nothing."""

import pytest
from django.utils import timezone

from invup.members.invitations import invite_member
from invup.members.services import update_member
from tests.api.calling import Api
from tests.clients import HTMX
from tests.factories import MemberFactory
from tests.rows import configure
from tests.security.codes import with_password


@pytest.mark.parametrize("is_open", [False, True])
@pytest.mark.parametrize("reason", ["deactivated", "closed"])
def test_signing_in_and_the_firms_pages_give_the_reason(
    as_, firm, admin, staff, outsider, settings, is_open, reason
):
    settings.SIGNUP_OPEN, url = is_open, firm.url("time:list")
    if reason == "closed":
        configure(firm, closed_at=timezone.now())
    else:
        update_member(actor=admin, member_id=staff.pk, is_active=False)
    sam = with_password(staff)
    start, page = sam.get("/", follow=True), sam.get(url)
    assert "Sample &amp; Partners" in start.text
    assert reason in start.text
    assert (page.status_code, reason in page.text) == (403, True)
    assert sam.get(url, headers=HTMX)["HX-Refresh"] == "true"
    assert as_(outsider).get(url).status_code == 404


def test_only_a_real_token_or_invitation_learns_that_the_firm_is_closed(as_, firm, admin, client):
    nina, api = MemberFactory(firm=firm, user=None), Api(admin)
    token = invite_member(actor=admin, member_id=nina.pk, now=timezone.now())
    configure(firm, closed_at=timezone.now())
    assert "is closed" in api.get("me", 401)["detail"]
    assert "is closed" in as_(None).get(firm.url("join", token)).text
    assert "closed" not in as_(None).get(firm.url("join", "made-up")).text
    assert (
        "closed" not in client.get("/api/v1/me", headers={"Authorization": f"Bearer invup_{firm.pk}_0"}).text
    )
