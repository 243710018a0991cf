from functools import partial

import pytest
from django.utils import timezone

from invup.members.invitations import invite_member, withdraw_invitation
from invup.members.services import add_member, update_member
from invup.models import AuditEvent, Member, User
from invup.refusals import Forbidden, Refusal
from tests.factories import MemberFactory
from tests.threads import race


def test_a_role_change_applies_at_once_and_is_audited(as_, firm, admin, staff):
    sam, members = as_(staff), firm.url("members:list")
    assert sam.get(members).status_code == 403
    data = {"name": staff.name, "email": staff.email, "role": "admin"}
    as_(admin).post(firm.url("members:edit", staff.pk), data)
    assert sam.get(members).status_code == 200
    event = AuditEvent.objects.get()
    assert (event.actor, event.area, event.changes) == (admin, "role", {"role": ["Staff", "Admin"]})


def test_a_deactivated_member_is_out_until_reactivated(as_, firm, admin, staff):
    sam = as_(staff)
    as_(admin).post(firm.url("members:deactivate", staff.pk))
    assert sam.get(firm.url("home")).url.startswith("/account/login/")
    staff.user.refresh_from_db()
    sam = as_(staff)
    assert sam.get(firm.url("home")).status_code == 403
    assert sam.get("/firms/").context["memberships"] == []
    as_(admin).post(firm.url("members:reactivate", staff.pk))
    assert sam.get(firm.url("home")).url == firm.url("time:list")


def test_only_an_owner_manages_owners(as_, firm, owner, admin):
    heir = add_member(actor=owner, name="Hal Heir", role="owner")
    for attempt in [
        partial(add_member, name="Pat", role="owner"),
        partial(update_member, member_id=admin.pk, role="owner"),
        partial(update_member, member_id=heir.pk, role="staff"),
        partial(update_member, member_id=heir.pk, is_active=False),
        partial(invite_member, member_id=heir.pk, now=timezone.now()),
        partial(withdraw_invitation, member_id=heir.pk),
    ]:
        with pytest.raises(Forbidden):
            attempt(actor=admin)
    assert as_(admin).get(firm.url("members:edit", owner.pk)).status_code == 403
    assert firm.url("members:edit", owner.pk) not in as_(admin).get(firm.url("members:show", owner.pk)).text


@pytest.mark.parametrize("change", [{"role": "admin"}, {"is_active": False}])
def test_a_firm_keeps_an_active_owner_with_a_login(firm, owner, change):
    MemberFactory(firm=firm, role="owner", user=None)
    absent = MemberFactory(firm=firm, role="owner", is_active=False)
    with pytest.raises(Refusal, match="needs an active owner"):
        update_member(actor=owner, member_id=owner.pk, **change)
    assert Member.objects.filter(pk=owner.pk, role="owner", is_active=True).exists()
    update_member(actor=owner, member_id=absent.pk, is_active=True)
    update_member(actor=owner, member_id=owner.pk, **change)
    assert Member.objects.filter(pk=owner.pk, **change).exists()


@pytest.mark.django_db(transaction=True)
def test_owners_who_all_step_down_at_once_leave_one(firm):
    owners = [MemberFactory(firm=firm, role="owner") for _ in range(4)]
    results = race(firm, [partial(update_member, actor=o, member_id=o.pk, role="staff") for o in owners])
    assert sum(isinstance(result, Refusal) for result in results) == 1
    assert Member.objects.filter(role="owner").count() == 1


def test_an_admin_who_steps_down_is_not_sent_to_a_forbidden_page(as_, firm, admin):
    assert as_(admin).post(firm.url("members:edit", admin.pk), {"name": "Ada", "role": "staff"}).url == "/"


def test_an_admin_cannot_reach_the_account_behind_a_member(admin, staff):
    before = User.objects.values().get(pk=staff.user_id)
    update_member(actor=admin, member_id=staff.pk, name="Other", email="ada@example.com", is_active=False)
    assert User.objects.values().get(pk=staff.user_id) == before | {"sessions_ended": 1}
    with pytest.raises(Refusal, match="already joined"):
        invite_member(actor=admin, member_id=staff.pk, now=timezone.now())
    with pytest.raises(TypeError):
        update_member(actor=admin, member_id=staff.pk, user=admin.user)


def test_adding_a_known_address_does_not_attach_its_account(admin, outsider):
    assert add_member(actor=admin, name="Otto", email=outsider.email).user is None


def test_a_bad_member_is_explained_beside_the_field(as_, firm, admin):
    ada = as_(admin)
    for field, value in [("email", admin.email.upper()), ("role", "owner"), ("name", "x" * 201)]:
        response = ada.post(firm.url("members:add"), {"name": "Pat", "role": "staff", field: value})
        assert (response.status_code, list(response.context["form"].errors)) == (422, [field])
    assert Member.objects.count() == 1


def test_the_list_searches_without_accents_and_keeps_the_deactivated_apart(as_, firm, admin):
    zoe = MemberFactory(firm=firm, name="Zoë", email="z@example.org")
    gone = MemberFactory(firm=firm, name="Zoe Gone", is_active=False)
    for query, expected in [({"q": "ZOE"}, zoe), ({"q": ".org"}, zoe), ({"status": "deactivated"}, gone)]:
        assert list(as_(admin).get(firm.url("members:list", **query)).context["page"]) == [expected]


@pytest.mark.parametrize(("page", "queries"), [("members:list", 14), ("audit:list", 14)])
@pytest.mark.parametrize("people", [1, 8])
def test_query_counts(as_, firm, admin, django_assert_num_queries, page, queries, people):
    for _ in range(people):
        invite_member(actor=admin, member_id=add_member(actor=admin, name="Pat").pk, now=timezone.now())
    ada = as_(admin)
    with django_assert_num_queries(queries):
        ada.get(firm.url(page))
