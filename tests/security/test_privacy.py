"""What an outsider can learn, and what is left to someone who has been put out."""

import re
from datetime import timedelta
from types import SimpleNamespace
from unittest.mock import patch

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from invup.members.invitations import invite_member
from invup.members.services import update_member
from invup.models import Firm, User
from invup.tenancy.context import inside_firm
from tests.api.calling import Api
from tests.factories import PASSWORD, MemberFactory, UserFactory
from tests.security.codes import give_second_factor, is_signed_in, with_password

pytestmark = pytest.mark.django_db


def seen(response, *private):
    """The answer without its random tokens and the given values."""
    text = re.sub(
        r'\w{64}|name="once_key" value="\w+"|' + "|".join(map(re.escape, private)), "", response.text
    )
    return response.status_code, response.get("Location"), text


def test_sign_in_answers_alike_with_and_without_an_account_even_once_cut_off(staff):
    give_second_factor(staff)
    people = [staff, SimpleNamespace(email="nobody@example.com")]
    for _ in range(6):
        known, unknown = (
            seen(with_password(person, "wrong", REMOTE_ADDR=f"192.0.2.{number}").answer, person.email)
            for number, person in enumerate(people)
        )
        assert known == unknown
    assert "Too many failed attempts" in known[2]


def test_a_reset_answers_alike_and_does_not_wait_for_mail(as_, staff, settings, mailoutbox):
    settings.MAIL_CONFIGURED = True
    known, unknown = (
        seen(as_(None).post(reverse("account_reset_password"), {"email": email}, follow=True), email)
        for email in (staff.email, "nobody@example.com")
    )
    assert (known, mailoutbox) == (unknown, [])


def test_closed_sign_up_and_invitations_answer_alike(as_, firm, admin, outsider, settings):
    settings.SIGNUP_OPEN, answers = False, []
    for email in (outsider.email, "nobody@example.com"):
        data = {"name": "Pat", "email": email, "password1": PASSWORD}
        pat = MemberFactory(firm=firm, name="Pat", email=email, user=None)
        token = invite_member(actor=admin, member_id=pat.pk, now=timezone.now())
        pages = [
            as_(None).post(reverse("account_signup"), data),
            as_(None).get(firm.url("join", token)),
            as_(admin).get(firm.url("members:show", pat.pk)),
        ]
        answers.append([seen(page, email, token, f"/{pat.pk}/") for page in pages])
    assert answers[0] == answers[1]


@pytest.fixture(params=["sign-up", "invitation"])
def way_in(request, firm, admin, settings):
    """The path of a page that makes an account, on a server that sends mail."""
    settings.MAIL_CONFIGURED, settings.BASE_URL = True, "http://localhost"
    if request.param == "sign-up":
        return reverse("account_signup")
    pat = MemberFactory(firm=firm, name="Pat", user=None)
    return firm.url("join", invite_member(actor=admin, member_id=pat.pk, now=timezone.now()))


def test_with_mail_only_the_holder_of_an_address_learns_that_it_is_taken(as_, way_in, admin, mailoutbox):
    def post(url, email):
        return as_(None).post(url, {"name": "Pat", "email": email, "password1": PASSWORD})

    known, unknown = (seen(post(way_in, email), email) for email in (admin.email, "pat@example.com"))
    assert known == unknown
    assert "Check your mail" in known[2]
    assert "proof=" not in known[2]
    assert [mail.to for mail in mailoutbox] == [[admin.email], ["pat@example.com"]]
    assert User.objects.count() == 1

    admins, pats = (re.search(r"http://localhost(\S+)", mail.body)[1] for mail in mailoutbox)
    assert "exists already" in post(admins, admin.email).text
    assert "damaged or has expired" in as_(None).get(f"{pats}x").text
    with time_machine.travel(timezone.now() + timedelta(days=7, minutes=1)):
        assert "password1" not in as_(None).get(pats).text
    assert post(pats, admin.email).status_code == 302
    assert User.objects.latest("id").email == "pat@example.com"


def test_sign_up_mail_is_limited(as_, way_in, mailoutbox, monkeypatch):
    monkeypatch.setattr("invup.accounts.services.SIGN_UP_MAILS_FROM_A_NETWORK", 5)
    answers = [as_(None).post(way_in, {"email": f"{name}@example.com"}) for name in "aaaAbc"]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 422, 200, 422]
    assert "Too many links" in answers[-1].text
    assert len(mailoutbox) == 4


def test_a_failing_mail_server_does_not_let_a_stranger_try_addresses(as_, way_in, admin):
    with patch("django.core.mail.EmailMessage.send", side_effect=ConnectionRefusedError):
        known, unknown = (
            seen(as_(None).post(way_in, {"email": email}), email)
            for email in (admin.email, "pat@example.com")
        )
    assert known == unknown
    assert "could not be sent" in known[2]


@pytest.mark.parametrize("is_open", [False, True])
def test_only_the_invited_address_on_a_closed_server_gets_past_failing_mail(
    as_, firm, admin, settings, is_open
):
    settings.MAIL_CONFIGURED, settings.SIGNUP_OPEN = True, is_open
    pat = MemberFactory(firm=firm, email="pat@example.com", user=None)
    link = firm.url("join", invite_member(actor=admin, member_id=pat.pk, now=timezone.now()))
    with patch("django.core.mail.EmailMessage.send", side_effect=ConnectionRefusedError):
        pages = [as_(None).post(link, {"email": email}, follow=True) for email in (pat.email, admin.email)]
    assert ["Create account and join" in page.text for page in pages] == [not is_open, False]


def test_without_mail_an_address_cannot_be_tried_without_signing_up(as_, staff):
    known, unknown = (
        seen(
            as_(None).post(reverse("account_signup"), {"name": "P", "email": email, "password1": "x"}), email
        )
        for email in (staff.email, "nobody@example.com")
    )
    assert known == unknown


def test_without_mail_sign_up_stops_answering_whoever_keeps_finding_taken_addresses(as_, staff):
    def sign_up(email, **options):
        data = {"name": "Pat", "email": email, "password1": PASSWORD}
        return as_(None).post(reverse("account_signup"), data, **options)

    assert all("exists already" in sign_up(staff.email).text for _ in range(10))
    assert all("Too many tries" in sign_up(email).text for email in (staff.email, "nobody@example.com"))
    assert sign_up("nobody@example.com", REMOTE_ADDR="192.0.2.1").status_code == 302


def test_deactivation_ends_sessions_and_tokens_for_good(as_, admin, staff):
    sam, api = as_(staff), Api(staff)
    for is_active in (False, True):
        update_member(actor=admin, member_id=staff.pk, is_active=is_active)
    assert not is_signed_in(sam)
    api.get("me", 401)


def test_a_firm_cannot_end_a_session_that_serves_another(as_, firm, admin, staff, outsider):
    with inside_firm(outsider.firm_id):
        MemberFactory(firm=outsider.firm, user=staff.user)
    sam = as_(staff)
    update_member(actor=admin, member_id=staff.pk, is_active=False)
    assert [sam.get(each.url("time:list")).status_code for each in (firm, outsider.firm)] == [403, 200]


def test_an_account_that_is_turned_off_loses_sessions_and_tokens(as_, staff):
    sam, api = as_(staff), Api(staff)
    User.objects.update(is_active=False)
    assert not is_signed_in(sam)
    api.get("me", 401)


def test_where_sign_up_is_closed_only_an_owner_creates_firms(as_, owner, admin, settings):
    settings.SIGNUP_OPEN = False
    url, data = (
        reverse("firms:create"),
        {"name": "New", "currency": "USD", "time_zone": "UTC", "locale": "en_US"},
    )
    assert (as_(admin).post(url, data).status_code, Firm.objects.count()) == (403, 1)
    assert (
        url not in as_(admin).get(reverse("firms:list")).text + as_(admin).get(reverse("firms:switcher")).text
    )
    assert as_(owner).post(url, data).url == "/f/new/"
    assert "You are in no firm. Ask your firm" in with_password(UserFactory()).get("/", follow=True).text
