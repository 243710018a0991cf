import re
from datetime import timedelta
from functools import partial
from unittest.mock import patch

import pytest
import time_machine
from django.utils import timezone

from invup.members.invitations import accept_invitation, invite_member, withdraw_invitation
from invup.members.services import update_member
from invup.models import AuditEvent, Invitation, Member, User
from invup.refusals import Refusal
from tests.factories import PASSWORD, MemberFactory, UserFactory
from tests.rows import configure
from tests.threads import race

SIGN_UP = {"email": "nina@example.com", "password1": PASSWORD}
INVITED = {"name": "Pat O'Example", "email": "pat@example.com", "role": "staff", "invite": "on"}


@pytest.fixture
def nina(firm):
    """As an import leaves her."""
    return MemberFactory(firm=firm, name="Nina Imported", email="", user=None, role="accountant")


@pytest.fixture
def token(admin, nina):
    return invite_member(actor=admin, member_id=nina.pk, now=timezone.now())


def test_a_link_makes_one_account_even_where_sign_up_is_closed(as_, firm, nina, token, settings):
    settings.SIGNUP_OPEN = False
    link, visitor = firm.url("join", token), as_(None)
    assert visitor.post(link, {**SIGN_UP, "password1": "short"}).status_code == 422
    assert visitor.post(link, SIGN_UP).url == firm.url("home")
    assert visitor.get("/").url == firm.url("home")
    nina.refresh_from_db()
    assert (nina.user.name, nina.email, nina.role) == ("Nina Imported", "nina@example.com", "accountant")
    assert AuditEvent.objects.latest("id").summary == "Nina Imported joined with the account nina@example.com"
    assert as_(None).post(link, {**SIGN_UP, "email": "late@example.com"}).status_code == 404
    assert not User.objects.filter(email="late@example.com").exists()


def test_an_existing_account_joins_by_a_post_and_not_by_looking(as_, firm, outsider, token):
    otto = as_(outsider)
    assert otto.get(firm.url("join", token)).status_code == 200
    assert otto.get(firm.url("home")).status_code == 404
    otto.post(firm.url("join", token))
    assert len(otto.get("/firms/").context["memberships"]) == 2


def test_a_link_does_not_open_the_account_that_has_the_address(as_, firm, outsider, token):
    response = as_(None).post(
        firm.url("join", token), {"email": outsider.email, "password1": "my own phrase"}
    )
    assert "Sign in instead" in response.text
    assert User.objects.get(pk=outsider.user_id).check_password(PASSWORD)


def test_a_member_who_tries_the_link_does_not_use_it_up(as_, firm, admin, token):
    assert as_(admin).post(firm.url("join", token)).status_code == 409
    assert as_(None).get(firm.url("join", token)).status_code == 200


def test_a_link_lasts_seven_days_and_fits_one_firm(as_, firm, outsider, token):
    assert token not in str(Invitation.objects.values().get())
    assert as_(None).get(outsider.firm.url("join", token)).status_code == 404
    for age, status in [(timedelta(days=6, hours=23), 200), (timedelta(days=7), 404)]:
        with time_machine.travel(timezone.now() + age):
            assert as_(None).get(firm.url("join", token)).status_code == status


ENDINGS = {
    "withdrawn": lambda admin, nina: partial(withdraw_invitation, member_id=nina.pk),
    "replaced": lambda admin, nina: partial(invite_member, member_id=nina.pk, now=timezone.now()),
    "deactivated": lambda admin, nina: partial(update_member, member_id=nina.pk, is_active=False),
    "made an owner": lambda admin, nina: partial(update_member, member_id=nina.pk, role="owner"),
    "maker demoted": lambda admin, nina: partial(update_member, member_id=admin.pk, role="staff"),
    "maker deactivated": lambda admin, nina: partial(update_member, member_id=admin.pk, is_active=False),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_what_ends_a_link(as_, firm, owner, admin, nina, token, ending):
    ENDINGS[ending](admin, nina)(actor=owner)
    assert as_(None).post(firm.url("join", token), SIGN_UP).status_code == 404


def test_correcting_an_address_ends_the_link_but_giving_one_does_not(as_, firm, admin, nina, token):
    for email, status in [("typo@example.com", 200), ("nina@example.com", 404)]:
        update_member(actor=admin, member_id=nina.pk, email=email)
        assert as_(None).get(firm.url("join", token)).status_code == status


def test_without_mail_the_link_is_shown_to_its_maker_alone(as_, firm, owner, admin, mailoutbox):
    page = as_(owner).post(firm.url("members:add"), INVITED, follow=True)
    link = page.context["link"]
    assert link in page.text
    assert as_(None).get(link).context["form"]["email"].value() == "pat@example.com"
    assert "/join/" not in as_(admin).get(page.wsgi_request.path).text
    assert mailoutbox == []


def test_with_mail_the_link_is_mailed_too(as_, firm, admin, settings, mailoutbox):
    settings.MAIL_CONFIGURED = True
    configure(firm, name="Two\nLines & Co")
    page = as_(admin).post(firm.url("members:add"), INVITED, follow=True)
    (mail,) = mailoutbox
    assert (mail.to, mail.subject) == (
        ["pat@example.com"],
        "Ada Admin invites you to Two Lines & Co on Invup",
    )
    assert page.context["link"] in mail.body
    assert "Hello Pat O'Example," in mail.body
    assert "proof=" not in page.text
    mailed = re.search(r"/join/\S+", mail.body)[0]
    assert as_(None).post(mailed, {"password1": PASSWORD}).url == firm.url("home")
    assert Member.objects.get(email="pat@example.com").user.email == "pat@example.com"


def test_a_failing_mail_server_still_leaves_the_link(as_, firm, admin, settings):
    settings.MAIL_CONFIGURED = True
    with patch("django.core.mail.EmailMessage.send", side_effect=ConnectionRefusedError):
        page = as_(admin).post(firm.url("members:add"), INVITED, follow=True)
    assert "could not be sent" in page.text
    assert as_(None).get(page.context["link"]).status_code == 200


@pytest.mark.django_db(transaction=True)
def test_of_those_who_use_a_link_at_once_one_joins(firm, nina, token):
    users = [UserFactory(email=f"rival{number}@example.com") for number in range(3)]
    accept = partial(accept_invitation, firm=firm, token=token, now=timezone.now())
    results = race(firm, [partial(accept, user=user) for user in users])
    (joined,) = [result for result in results if not isinstance(result, Refusal)]
    assert Member.objects.get(pk=nina.pk).user == joined.user
