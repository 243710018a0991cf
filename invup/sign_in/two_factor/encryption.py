"""Keeps the app's secret and the recovery codes' seed encrypted with the secret key."""

import logging

from allauth.mfa.models import Authenticator
from django.core.exceptions import PermissionDenied
from django.db import transaction

from invup.runtime.encryption import PREFIX, encrypt, is_under_current_key, try_to_decrypt

logger = logging.getLogger(__name__)

FIELDS = {Authenticator.Type.TOTP: "secret", Authenticator.Type.RECOVERY_CODES: "seed"}


class Unreadable(PermissionDenied):
    """None of the known keys encrypted this secret."""


def decrypt(stored: str) -> str:
    # A secret in the clear has only letters and digits.
    if not stored.startswith(PREFIX):
        return stored
    if text := try_to_decrypt(stored):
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
        if is_under_current_key(row.data[field]):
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
