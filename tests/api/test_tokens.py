import re

import pytest
from django.core.management import call_command

from invup.members.services import update_member
from invup.models import AuditEvent, Token
from invup.refusals import Refusal
from tests.api.calling import Api
from tests.factories import MemberFactory
from tests.queries import count_queries


def test_a_token_is_shown_once_and_only_its_hash_is_kept(firm, staff, as_):
    browser = as_(staff)
    response = browser.post(firm.url("tokens:create"), {"name": "Payroll <b>"})
    secret = re.search(r'value="(invup_\w+)"', response.text)[1]
    assert "no-store" in response["Cache-Control"]
    assert Api(token=secret).get("me")["name"] == "Sam Staff"
    listed = browser.get(firm.url("tokens:list")).text
    assert "Payroll &lt;b&gt;" in listed
    assert secret[-16:] not in f"{listed}{Token.objects.values().get()}{AuditEvent.objects.values().get()}"


def test_an_admin_revokes_anyones_token_and_staff_see_only_their_own(firm, admin, staff, as_):
    theirs, _ = Api(staff), Api(admin)
    assert [token.member for token in as_(staff).get(firm.url("tokens:list")).context["page"]] == [staff]
    as_(admin).post(firm.url("tokens:revoke", Token.objects.get(member=staff).pk))
    assert "revoked" in theirs.get("me", 401)["detail"]
    assert AuditEvent.objects.latest("id").summary == "Revoked the API token “Test” of Sam Staff"


def test_the_page_takes_as_many_queries_for_many_tokens(firm, admin, staff, accountant, as_):
    Api(admin)
    few = count_queries(as_(admin), firm.url("tokens:list"))
    Api(staff), Api(accountant)
    assert count_queries(as_(admin), firm.url("tokens:list")) == few


def test_a_token_follows_its_members_role_and_dies_for_good_with_their_deactivation(owner, admin, api):
    api.get("clients")
    update_member(actor=owner, member_id=admin.pk, role="staff")
    api.get("clients", 403)
    for is_active in (False, True):
        update_member(actor=owner, member_id=admin.pk, is_active=is_active)
        api.get("me", 401)


def test_only_the_whole_token_works_and_a_session_does_not(firm, admin, api, outsider, as_):
    moved = api.token.replace(f"_{firm.pk}_", f"_{outsider.firm_id}_")
    for token in (api.token[:-1], moved, "invup_" + "9" * 30 + "_ab", "é", Token.objects.get().secret_hash):
        assert Api(token=token).send("GET", "me")["WWW-Authenticate"] == "Bearer"
    assert as_(admin).get("/api/v1/me").status_code == 401


def test_the_command_gives_a_token_to_a_member_without_a_login(api, capsys):
    created = api.post("members", name="Nina", email="Nina@example.com")
    assert (created["role"], created["has_login"]) == ("staff", False)
    call_command("create_token", "sample", "NINA@example.com")
    assert Api(token=capsys.readouterr().out.splitlines()[-1]).get("me") == created


@pytest.mark.parametrize(
    ("slug", "email", "message"),
    [
        ("nowhere", "gone@example.com", "no firm"),
        ("sample", "nobody@example.com", "No member"),
        ("sample", "", "No member"),
        ("sample", "gone@example.com", "deactivated"),
    ],
)
def test_the_command_says_why_it_gives_none(firm, slug, email, message):
    MemberFactory(firm=firm, email="gone@example.com", is_active=False)
    MemberFactory(firm=firm, email="", user=None)
    with pytest.raises(Refusal, match=message):
        call_command("create_token", slug, email)
