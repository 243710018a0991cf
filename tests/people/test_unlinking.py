import pytest
from django.utils import timezone

from invup.members import invitations
from invup.models import AuditEvent, Member
from invup.refusals import Refusal
from tests.api.calling import Api
from tests.factories import MemberFactory


def link_for(member, by):
    return by.firm.url("join", invitations.invite_member(actor=by, member_id=member.pk, now=timezone.now()))


def unlink(browser, member, account=None):
    url = member.firm.url("members:unlink", member.pk)
    return browser.post(url, {"account": account or member.user.email}, follow=True)


@pytest.mark.parametrize("email", ["", "nina@example.com"])
def test_the_wrong_account_loses_everything_and_the_right_one_can_join(as_, firm, admin, outsider, email):
    nina = MemberFactory(firm=firm, name="Nina Newcomer", role="admin", email=email, user=None)
    wrong = as_(outsider)
    wrong.post(link_for(nina, admin))
    nina.refresh_from_db()
    api, spare_link = Api(nina), link_for(MemberFactory(firm=firm, user=None), nina)
    assert outsider.user.email in as_(admin).get(firm.url("members:unlink", nina.pk)).text

    assert "Make an invitation link" in unlink(as_(admin), nina).text
    event = AuditEvent.objects.latest("id")
    assert event.summary == f"Unlinked the account {outsider.user.email} from Nina Newcomer"
    assert [wrong.get(each.url("time:list")).status_code for each in (firm, outsider.firm)] == [404, 200]
    api.get("me", 401)
    assert wrong.get(spare_link).status_code == 404
    nina.refresh_from_db()
    assert (nina.user, nina.email) == (None, email)

    data = {"email": "nina@example.com", "password1": "a brand new phrase"}
    assert as_(None).post(link_for(nina, admin), data).url == firm.url("home")
    assert unlink(as_(admin), nina, outsider.user.email).status_code == 409
    assert Member.objects.get(pk=nina.pk).user.email == "nina@example.com"


def test_nobody_unlinks_themselves_and_only_an_owner_an_owner(as_, owner, admin):
    assert [unlink(as_(by), owner).status_code for by in (owner, admin)] == [409, 403]
    assert Member.objects.get(pk=owner.pk).user == owner.user


def test_two_owners_cannot_unlink_each_other(firm, owner):
    other = MemberFactory(firm=firm, role="owner")
    invitations.unlink_account(actor=owner, member_id=other.pk, account=other.user.email)
    with pytest.raises(Refusal, match="needs an active owner"):
        invitations.unlink_account(actor=other, member_id=owner.pk, account=owner.user.email)
