"""Two-factor secrets at rest, and what a change of the secret key does to them."""

import subprocess
import sys
from io import StringIO

import pytest
from allauth.mfa.models import Authenticator
from django.core.management import call_command
from django.urls import reverse

from invup.runtime.models import Installation
from invup.sign_in.two_factor.encryption import encrypt_with_current_key
from tests.database import command_environment
from tests.security.codes import KEY, code, enter, give_second_factor, is_signed_in, with_password

SEED = "5eed" * 20


def stored():
    return str(list(Authenticator.objects.order_by("id").values_list("data")))


def test_the_key_is_not_stored_in_the_clear_during_or_after_set_up(staff):
    browser, url = with_password(staff), reverse("mfa_activate_totp")
    key = browser.get(url).context["form"].secret
    assert key not in str(dict(browser.session))
    browser.post(url, {"code": code(key)})
    assert Authenticator.objects.count() == 2
    assert key not in stored() + str(dict(browser.session))


def test_secrets_in_the_clear_work_and_are_encrypted_at_the_next_start(as_, staff):
    Authenticator.objects.create(user=staff.user, type="totp", data={"secret": KEY})
    Authenticator.objects.create(user=staff.user, type="recovery_codes", data={"seed": SEED, "used_mask": 0})
    enter(browser := with_password(staff), code())
    used, unused, *_ = browser.get(reverse("mfa_download_recovery_codes")).text.split()
    enter(with_password(staff), used)

    encrypt_with_current_key()
    after = stored()
    assert KEY not in after
    assert SEED not in after
    typed = [used, unused, code(seconds_ago=-30)]
    encrypt_with_current_key()
    assert stored() == after
    assert [enter(with_password(staff), each).status_code for each in typed] == [422, 302, 302]


def test_a_key_of_the_operators_takes_over_from_the_stored_one(staff, settings):
    Installation.objects.create(secret_key=settings.SECRET_KEY)
    recovery = give_second_factor(staff)
    settings.SECRET_KEY = "the operator's"
    assert enter(with_password(staff), code()).status_code == 302
    encrypt_with_current_key()
    assert enter(with_password(staff), recovery[0]).status_code == 302
    # All that a thief of the backup has.
    settings.SECRET_KEY = Installation.objects.get().secret_key
    assert enter(with_password(staff), recovery[1]).status_code == 422


def test_a_changed_key_is_explained_and_the_old_one_brings_the_codes_back(as_, staff, settings, caplog):
    recovery = give_second_factor(staff)
    old, before, settings.SECRET_KEY = settings.SECRET_KEY, stored(), "a new key"
    encrypt_with_current_key()
    assert (stored(), "1 account" in caplog.text, "INVUP_OLD_SECRET_KEY" in caplog.text) == (
        before,
        True,
        True,
    )
    for typed in (code(), recovery[0]):
        answer = enter(browser := with_password(staff), typed)
        assert (answer.status_code, is_signed_in(browser)) == (422, False)
        assert "secret key has changed" in answer.text
    assert "secret key has changed" in as_(staff).get(reverse("mfa_index")).text

    settings.OLD_SECRET_KEY = old
    encrypt_with_current_key()
    settings.OLD_SECRET_KEY = ""
    assert [enter(with_password(staff), each).status_code for each in (code(), recovery[0])] == [302, 302]


def test_after_a_lost_key_the_operator_lets_each_person_back_in(staff, settings):
    give_second_factor(staff)
    settings.SECRET_KEY = "a new key"
    call_command("reset_two_factor", staff.email, stdout=StringIO())
    assert is_signed_in(with_password(staff))


@pytest.mark.django_db(transaction=True)
def test_a_server_that_starts_takes_both_keys_from_its_environment(staff, settings):
    give_second_factor(staff)
    keys = {"INVUP_OLD_SECRET_KEY": settings.SECRET_KEY, "INVUP_SECRET_KEY": "a new key"}
    variables = command_environment() | keys | {"DJANGO_SETTINGS_MODULE": "invup.settings"}
    subprocess.run([sys.executable, "-c", "import invup.wsgi"], env=variables, check=True)
    settings.SECRET_KEY = "a new key"
    assert enter(with_password(staff), code()).status_code == 302
