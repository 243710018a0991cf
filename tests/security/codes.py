"""An authenticator app. Codes come from `cryptography`, not from the library under test."""

import time
from base64 import b32decode

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP as App
from django.urls import reverse

from tests.clients import SignedIn
from tests.factories import PASSWORD

KEY = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"


def code(key=KEY, seconds_ago=0):
    return App(b32decode(key.replace(" ", "")), 6, SHA1(), 30).generate(time.time() - seconds_ago).decode()


def give_second_factor(member):
    """Returns the recovery codes."""
    TOTP.activate(member.user, KEY)
    return RecoveryCodes.activate(member.user).get_unused_codes()


def with_password(member, password=PASSWORD, **options):
    """A browser that has posted the sign-in form."""
    browser = SignedIn(None, **options)
    browser.answer = browser.post(reverse("account_login"), {"login": member.email, "password": password})
    return browser


def enter(browser, typed):
    return browser.post(reverse("mfa_authenticate"), {"code": typed})


def is_signed_in(browser):
    return browser.get(reverse("firms:list")).status_code == 200
