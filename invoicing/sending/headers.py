"""Text that is safe to put in a mail header."""

import unicodedata
from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from invup.refusals import Invalid
from invup.text.strings import shorten

MAX_RECIPIENTS = 10
ADDRESS_LENGTH = 254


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


def checked_recipients(addresses: Iterable[str]) -> list[str]:
    distinct = list({address.lower(): address for address in addresses}.values())
    if not distinct:
        raise Invalid("Enter an address to send it to.", field="recipients")
    if len(distinct) > MAX_RECIPIENTS:
        raise Invalid(f"Enter at most {MAX_RECIPIENTS} addresses.", field="recipients")
    for address in distinct:
        if not is_address(address):
            raise Invalid(f"“{one_line(address, 60)}” is not an email address.", field="recipients")
    return distinct
