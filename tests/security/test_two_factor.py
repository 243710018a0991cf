from datetime import timedelta
from io import StringIO

import pytest
import time_machine
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone

from invup.accounts.links import password_link
from invup.models import AuditEvent
from invup.notifications.services import notify
from invup.refusals import Refusal
from tests.api.calling import Api
from tests.clients import HTMX
from tests.factories import PASSWORD, MemberFactory
from tests.jobs.running import run_jobs
from tests.rows import configure
from tests.security.codes import code, enter, give_second_factor, is_signed_in, with_password

TURN_ON, TURN_OFF = reverse("mfa_activate_totp"), reverse("mfa_deactivate_totp")


def later(**how_much):
    return time_machine.travel(timezone.now() + timedelta(**how_much))


def test_turning_it_on_takes_a_right_code_and_ends_other_sessions(as_, staff):
    here, there = with_password(staff), as_(staff)
    key = here.get(TURN_ON).context["key"]
    wrong = here.post(TURN_ON, {"code": code(key, seconds_ago=90)})
    assert (wrong.status_code, wrong.context["key"]) == (422, key)
    page = here.post(TURN_ON, {"code": code(key)}, follow=True)
    assert len(set(page.context["unused_codes"])) == 10
    download = here.get(reverse("mfa_download_recovery_codes"))
    assert download.text.split() == page.context["unused_codes"]
    assert (is_signed_in(here), is_signed_in(there)) == (True, False)
    assert AuditEvent.objects.get().summary == "Sam Staff turned two-factor sign-in on"


def test_a_password_alone_opens_nothing_and_each_code_works_once(staff):
    recovery = give_second_factor(staff)
    for typed in (code(), recovery[3]):
        first, second = with_password(staff), with_password(staff)
        assert (first.answer.url, is_signed_in(first)) == (reverse("mfa_authenticate"), False)
        assert (enter(first, typed).url, is_signed_in(first)) == ("/", True)
        assert (enter(second, typed).status_code, is_signed_in(second)) == (422, False)


def test_the_code_that_turned_it_on_does_not_sign_in(staff):
    browser = with_password(staff)
    key = browser.get(TURN_ON).context["key"]
    browser.post(TURN_ON, {"code": (first := code(key))})
    assert enter(with_password(staff), first).status_code == 422
    assert enter(with_password(staff), code(key, seconds_ago=-30)).status_code == 302


def test_odd_codes_are_refused_beside_the_field(staff):
    give_second_factor(staff)
    browser = with_password(staff)
    for data in ({}, {"code": "1\0"}, {"code": "１２３é"}, {"code": "9" * 5000}):
        response = browser.post(reverse("mfa_authenticate"), data)
        assert (response.status_code, list(response.context["form"].errors)) == (422, ["code"])


def test_guessing_codes_is_cut_off_whatever_the_session_and_address(staff):
    give_second_factor(staff)
    for number in range(5):
        assert "code is wrong" in enter(with_password(staff, REMOTE_ADDR=f"192.0.2.{number}"), "x").text
    assert "Too many failed attempts" in enter(with_password(staff), code()).text
    with later(minutes=6):
        assert enter(with_password(staff), code()).url == "/"


def test_a_password_reset_still_asks_for_the_code(as_, staff, settings):
    give_second_factor(staff)
    settings.BASE_URL, browser = "http://testserver", as_(None)
    path = browser.get(password_link(staff.user)).url
    answer = browser.post(path, {"password1": "a brand new phrase", "password2": "a brand new phrase"})
    assert (answer.url, is_signed_in(browser)) == (reverse("mfa_authenticate"), False)


def test_an_older_session_must_confirm_before_it_sees_or_changes_anything(staff):
    recovery = give_second_factor(staff)
    enter(browser := with_password(staff), code())
    confirm, codes = reverse("account_reauthenticate"), reverse("mfa_view_recovery_codes")
    renew = reverse("mfa_generate_recovery_codes")
    with later(minutes=6):
        for response in (browser.post(TURN_OFF), browser.post(renew), browser.get(codes)):
            assert response.url.startswith(confirm)
        assert browser.post(confirm, {"password": "wrong"}).status_code == 422
        assert browser.post(confirm, {"password": PASSWORD, "next": codes}).url == codes
        assert set(browser.post(renew, follow=True).context["unused_codes"]).isdisjoint(recovery)
        assert browser.post(TURN_OFF).url == reverse("mfa_index")
    assert is_signed_in(with_password(staff))


def test_only_someone_who_has_it_can_require_it(as_, firm, admin, staff):
    url, on = firm.url("settings:security"), {"two_factor_required": "on"}
    refused = as_(admin).post(url, on)
    assert (refused.status_code, list(refused.context["form"].errors)) == (422, ["two_factor_required"])
    give_second_factor(admin)
    assert "Not set up yet by Sam Staff." in as_(admin).post(url, on, follow=True).text
    assert AuditEvent.objects.get().changes == {"two-factor sign-in required": [False, True]}


def test_a_member_without_it_gets_nothing_of_the_firm_until_they_have_it(
    as_, firm, staff, settings, mailoutbox
):
    settings.MAIL_CONFIGURED = True
    configure(firm, two_factor_required=True)
    sam, api, url = with_password(staff), Api(staff), firm.url("time:list")
    assert sam.get(url).url == sam.post(firm.url("preferences:edit")).url == TURN_ON
    fragment = sam.get(url, headers=HTMX)
    assert (fragment["HX-Refresh"], fragment.content) == ("true", b"")
    assert "two-factor" in api.get("me", 403)["detail"]
    notify(firm, [staff], title="A week was rejected", path=url)
    run_jobs()
    assert mailoutbox == []
    Api(MemberFactory(firm=firm, name="Payroll script", user=None)).get("me")

    page = sam.get(TURN_ON)
    assert "Sample &amp; Partners requires this" in page.text
    sam.post(TURN_ON, {"code": code(page.context["key"])})
    assert (sam.get(url).status_code, api.get("me")["id"]) == (200, staff.pk)
    sam.post(TURN_OFF)
    assert sam.get(url).url == TURN_ON


def test_the_operator_lets_a_locked_out_person_back_in(as_, staff):
    give_second_factor(staff)
    lost_phone = as_(staff)
    call_command("reset_two_factor", staff.email.upper(), stdout=StringIO())
    assert (is_signed_in(lost_phone), is_signed_in(with_password(staff))) == (False, True)
    assert AuditEvent.objects.get().summary == "The operator reset two-factor sign-in for Sam Staff"
    for email, message in [(staff.email, "does not use"), ("nobody@example.com", "No account")]:
        with pytest.raises(Refusal, match=message):
            call_command("reset_two_factor", email)
