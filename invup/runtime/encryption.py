"""Encrypts, with the secret key, what has to be read again and so cannot be hashed."""

from base64 import urlsafe_b64encode
from collections.abc import Iterator
from contextlib import suppress

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.utils.crypto import salted_hmac

from invup.runtime.models import Installation

PREFIX = "fernet:"


def encrypt(text: str) -> str:
    return PREFIX + _cipher(settings.SECRET_KEY).encrypt(text.encode()).decode()


def try_to_decrypt(stored: str) -> str | None:
    """None if no known key encrypted it."""
    return next(filter(None, (_decrypt_with(key, stored) for key in _known_keys())), None)


def is_under_current_key(stored: str) -> bool:
    return bool(_decrypt_with(settings.SECRET_KEY, stored))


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
