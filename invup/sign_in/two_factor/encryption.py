"""Keeps the app's secret and the recovery codes' seed encrypted with the secret key."""

import logging
from base64 import urlsafe_b64encode
from collections.abc import Iterator
from contextlib import suppress

from allauth.mfa.models import Authenticator
from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils.crypto import salted_hmac

from invup.runtime.models import Installation

logger = logging.getLogger(__name__)

# A secret in the clear has only letters and digits.
PREFIX = "fernet:"
FIELDS = {Authenticator.Type.TOTP: "secret", Authenticator.Type.RECOVERY_CODES: "seed"}


class Unreadable(PermissionDenied):
    """None of the known keys encrypted this secret."""


def encrypt(text: str) -> str:
    return PREFIX + _cipher(settings.SECRET_KEY).encrypt(text.encode()).decode()


def decrypt(stored: str) -> str:
    if not stored.startswith(PREFIX):
        return stored
    for key in _known_keys():
        if text := _decrypt_with(key, stored):
            return text
    raise Unreadable(
        "Your codes cannot be checked, because this server's secret key has changed. "
        "Ask whoever runs it to bring back the old key, or to reset your two-factor sign-in."
    )


@transaction.atomic
def encrypt_with_current_key() -> None:
    """Only for a server that starts. A command that was run with a mistyped key must not rewrite anything."""
    locked_out = set()
    for row in Authenticator.objects.filter(type__in=FIELDS).select_for_update().order_by("id"):
        field = FIELDS[row.type]
        if _decrypt_with(settings.SECRET_KEY, row.data[field]):
            continue
        try:
            row.data[field] = encrypt(decrypt(row.data[field]))
            row.save(update_fields=["data"])
        except Unreadable:
            locked_out.add(row.user_id)
    if locked_out:
        logger.warning(
            "%d account(s) cannot sign in, as another secret key encrypted their two-factor secrets. "
            "Start once with that key in INVUP_OLD_SECRET_KEY, or run `invup reset-two-factor` for each.",
            len(locked_out),
        )


def _known_keys() -> Iterator[str]:
    yield from filter(None, [settings.SECRET_KEY, settings.OLD_SECRET_KEY])
    # The generated key stays in the database after the operator has set one of their own.
    yield from Installation.objects.values_list("secret_key", flat=True)


def _decrypt_with(key: str, stored: str) -> str | None:
    with suppress(InvalidToken):
        return _cipher(key).decrypt(stored.removeprefix(PREFIX)).decode()
    return None


def _cipher(key: str) -> Fernet:
    # The salt is part of every stored secret, so it never changes.
    return Fernet(urlsafe_b64encode(salted_hmac("invup.two-factor", "", key, algorithm="sha256").digest()))
