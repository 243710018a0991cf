import re
from datetime import timedelta

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from invup.accounts.address_proof import with_proof
from invup.members.invitations import invite_member
from invup.models import User
from invup.runtime import environment
from invup.runtime.console import StartupError
from tests.clients import SignedIn
from tests.factories import PASSWORD, MemberFactory
from tests.rows import configure
from tests.security.codes import code, enter, give_second_factor, is_signed_in, with_password

pytestmark = pytest.mark.django_db


def leave_for(provider, browser, name="oidc_sign_in", **data):
    """The address at which the provider sends the browser back."""
    return provider.authorize(browser.post(reverse(name), data)["Refresh"].removeprefix("0; url="))


def through(provider, browser=None, name="oidc_sign_in", **data):
    browser = browser or SignedIn(None)
    browser.answer = browser.get(leave_for(provider, browser, name, **data))
    return browser


def account_of(browser):
    return User.objects.filter(pk=browser.session.get("_auth_user_id")).first()


def test_the_subject_and_not_the_address_finds_the_account_again(provider):
    first = through(provider, next="https://example.com/")
    pat = User.objects.get(email="pat@example.com", name="Pat Example")
    assert (first.answer.url, account_of(first), pat.has_usable_password()) == ("/", pat, False)
    provider.person["email"] = "renamed@example.com"
    again = through(provider, next="/firms/")
    assert (again.answer.url, account_of(again), User.objects.count()) == ("/firms/", pat, 1)


def test_the_same_subject_at_another_issuer_is_someone_else(provider, settings):
    through(provider)
    (app,) = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    app["settings"]["server_url"] = provider.issuer = provider.issuer.replace("127.0.0.1", "localhost")
    assert through(provider).answer.status_code == 409


@pytest.mark.parametrize("verified", [False, True])
def test_an_address_never_opens_an_existing_account(provider, staff, verified):
    provider.person |= {"email": staff.email.upper(), "email_verified": verified}
    browser = through(provider)
    assert "sign in with your password" in browser.answer.text
    assert (account_of(browser), User.objects.count()) == (None, 1)


def test_a_connected_account_signs_in_and_is_still_asked_for_its_code(provider, staff, admin, settings):
    settings.SIGNUP_OPEN = False
    sam = through(provider, with_password(staff), "oidc_connect")
    assert "Connected" in sam.get(sam.answer.url).text
    assert "another Invup account" in through(provider, with_password(admin), "oidc_connect").answer.text
    give_second_factor(staff)
    browser = through(provider)
    assert (browser.answer.url, is_signed_in(browser)) == (reverse("mfa_authenticate"), False)
    enter(browser, code())
    assert account_of(browser) == staff.user
    sam.post(reverse("oidc_disconnect"))
    assert through(provider).answer.status_code == 409


def test_an_older_session_cannot_connect(provider, as_, staff):
    assert as_(staff).post(reverse("oidc_connect")).url.startswith(reverse("account_reauthenticate"))


def test_closed_sign_up_admits_only_through_an_invitation_once(provider, firm, admin, settings):
    settings.SIGNUP_OPEN = False
    nina = MemberFactory(firm=firm, name="Nina Newcomer", user=None)
    link = firm.url("join", invite_member(actor=admin, member_id=nina.pk, now=timezone.now()))
    for email in (admin.email, "pat@example.com"):
        provider.person["email"] = email
        assert "sign-up is by invitation" in through(provider).answer.text
    assert "no longer works" in through(provider, next=firm.url("join", "made-up")).answer.text
    assert "Continue with Example ID" in SignedIn(None).get(link).text

    browser = through(provider, next=link)
    nina.refresh_from_db()
    assert (browser.answer.url, nina.user.email) == (firm.url("home"), "pat@example.com")
    assert account_of(browser) == nina.user
    provider.person |= {"sub": "2", "email": "second@example.com"}
    assert "no longer works" in through(provider, next=link).answer.text
    assert User.objects.count() == 2


def test_without_a_password_the_provider_confirms_who_it_is(provider):
    browser, url = through(provider), reverse("account_set_password")
    browser.post(reverse("oidc_disconnect"))
    assert browser.get(reverse("account_change_password")).url == url
    with time_machine.travel(timezone.now() + timedelta(minutes=6)):
        assert browser.get(url).url.startswith(reverse("oidc_sign_in"))
        assert through(provider, browser, next=url).answer.url == url
        browser.post(url, {"password1": PASSWORD, "password2": PASSWORD})
    assert is_signed_in(with_password(User.objects.get()))


def test_an_answer_that_is_wrong_signs_nobody_in(provider):
    for claims in ({"aud": "another client"}, {"iss": "https://example.com"}, {"exp": 1}):
        provider.token_claims = claims
        assert through(provider).answer.status_code == 401, claims
    provider.token_claims, browser = {}, SignedIn(None)
    assert SignedIn(None).get(leave_for(provider, browser)).status_code == 401
    assert (
        browser.get(leave_for(provider, browser).replace("code=", "error=access_denied&x=")).status_code
        == 401
    )
    provider.person.pop("email")
    assert "no email address" in through(provider).answer.text
    back, provider.is_down = leave_for(provider, browser), True
    assert browser.get(back).status_code == browser.post(reverse("oidc_sign_in")).status_code == 502
    assert not User.objects.exists()


BASIC, POST = "client_secret_basic", "client_secret_post"


@pytest.mark.parametrize(
    ("takes", "advertised"),
    [(BASIC, None), (BASIC, [BASIC]), (BASIC, [POST, BASIC]), (POST, None), (POST, [POST, BASIC])],
)
def test_the_secret_is_sent_in_the_way_that_the_provider_takes(provider, takes, advertised):
    provider.takes, provider.advertised = takes, advertised
    assert is_signed_in(through(provider))


def test_a_provider_that_does_not_decode_the_secret_gets_it_as_it_is(provider):
    provider.takes, provider.advertised, provider.decode = BASIC, [BASIC], str
    assert is_signed_in(through(provider))


def test_a_wrong_secret_signs_nobody_in(provider, settings):
    settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"][0]["secret"] = "wr\u014dng"
    assert through(provider).answer.status_code == 401


@pytest.mark.parametrize("userinfo", [None, {"sub": "1"}, {"sub": "1", "email": None, "name": ""}])
def test_the_id_token_supplies_what_userinfo_does_not(provider, userinfo):
    provider.has_userinfo, provider.userinfo = bool(userinfo), userinfo
    pat = account_of(through(provider))
    assert (pat.email, pat.name) == ("pat@example.com", "Pat Example")
    provider.has_userinfo, provider.userinfo = True, None
    assert account_of(through(provider)) == pat


def test_userinfo_about_another_subject_signs_nobody_in(provider):
    through(provider)
    provider.token_claims = {"sub": "2"}
    assert through(provider).answer.status_code == 401


def test_an_address_that_the_provider_does_not_vouch_for_is_proven_by_mail(
    provider, staff, settings, mailoutbox
):
    settings.MAIL_CONFIGURED, settings.BASE_URL, answers = True, "http://testserver", []
    for email in (staff.email, "pat@example.com"):
        # The ID token vouches for another address.
        provider.person["email"], provider.userinfo = "other@example.com", {"sub": "1", "email": email}
        answer = through(provider, next="/firms/").answer
        answers.append((answer.status_code, "Check your mail" in answer.text))
    assert (answers, User.objects.count()) == ([(200, True)] * 2, 1)

    sams, pats = (re.search(r"http://testserver(\S+)", mail.body)[1] for mail in mailoutbox)
    browser = SignedIn(None)
    browser.get(sams)
    assert not is_signed_in(through(provider, browser))
    assert browser.get(pats).context["next"] == "/firms/"
    assert account_of(through(provider, browser)).email == "pat@example.com"


def test_a_mailed_invitation_or_the_providers_word_proves_the_address(provider, firm, admin, settings):
    settings.MAIL_CONFIGURED = True
    assert is_signed_in(through(provider))
    provider.person = {"sub": "2", "email": "Nina@example.com"}
    nina, browser = MemberFactory(firm=firm, user=None), SignedIn(None)
    link = firm.url("join", invite_member(actor=admin, member_id=nina.pk, now=timezone.now()))
    browser.get(with_proof(link, "nina@example.com"))
    assert through(provider, browser, next=link).answer.url == firm.url("home")


def test_nobody_joins_a_closed_firm_through_the_provider(provider, firm, admin):
    nina = MemberFactory(firm=firm, user=None)
    link = firm.url("join", invite_member(actor=admin, member_id=nina.pk, now=timezone.now()))
    configure(firm, closed_at=timezone.now())
    assert "is closed" in through(provider, next=link).answer.text
    assert User.objects.count() == 1


def test_without_a_provider_none_is_offered(client):
    assert "Continue with" not in client.get(reverse("account_login")).text
    assert client.post(reverse("oidc_sign_in")).url == reverse("account_login")


@pytest.mark.parametrize(
    ("issuer", "secret", "message"),
    [("https://id.example.com", "", "needs all of"), ("http://id.example.com", "secret", "https://")],
)
def test_half_or_unsafe_settings_stop_the_start(monkeypatch, issuer, secret, message):
    for name, value in {"ISSUER": issuer, "CLIENT_ID": "invup", "CLIENT_SECRET": secret}.items():
        monkeypatch.setenv(f"INVUP_OIDC_{name}", value)
    with pytest.raises(StartupError, match=message):
        environment.openid_providers()
