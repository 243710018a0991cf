"""Text that is safe to put in a mail header."""

import re
import unicodedata
from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from invup.refusals import Invalid
from invup.text.strings import shorten

MAX_RECIPIENTS = 10
ADDRESS_LENGTH = 254
# A name has a comma only within quotes, or a mistyped address would pass for part of the next name.
_LISTED = re.compile(r'(?:"[^"]*"|[^"<>@,;])*<[^<>]*>|[^\s,;]+')
_NAMED = re.compile(r'(?:"[^"]*"|[^"<>@])*<([^<>]*)>\s*')


def one_line(text: str, limit: int) -> str:
    plain = "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)
    # "=?" opens an encoded word, in which a line break can hide.
    return shorten(" ".join(plain.split()).replace("=?", "= ?"), limit)


def is_address(text: str) -> bool:
    try:
        validate_email(text)
        text.rpartition("@")[2].encode("idna")
    except (ValidationError, UnicodeError):
        return False
    # A quoted name before the @ is legal, but can hold control characters.
    return text.rpartition("@")[0].isascii() and '"' not in text and text == one_line(text, ADDRESS_LENGTH)


def recipients_in(text: str) -> list[str]:
    return _LISTED.findall(text)


def _without_name(recipient: str) -> str:
    named = _NAMED.fullmatch(recipient)
    return (named and named[1].strip()) or recipient


def checked_recipients(recipients: Iterable[str], *, field: str = "recipients") -> list[str]:
    """The bare addresses. Each may come as `Name <address>`."""
    addresses = map(_without_name, recipients)
    distinct = list({address.lower(): address for address in addresses}.values())
    if not distinct:
        raise Invalid("Enter an address to send it to.", field=field)
    if len(distinct) > MAX_RECIPIENTS:
        raise Invalid(f"Enter at most {MAX_RECIPIENTS} addresses.", field=field)
    for address in distinct:
        if not is_address(address):
            raise Invalid(f"“{one_line(address, 60)}” is not an email address.", field=field)
    return distinct
