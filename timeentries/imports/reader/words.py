"""Columns of names, of yes and no, and of currencies."""

import re
import unicodedata
from functools import lru_cache

from invup.money import known_currencies
from invup.names import sort_key

_YES = {"yes", "y", "true", "1", "x", "ja", "wahr", "sim", "si", "oui", "vrai"}
_NO = {"no", "n", "false", "0", "nein", "nee", "falsch", "nao", "non", "faux"}
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_TYPED_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")
_LAST_WORD = re.compile(r"(?:^|[\s(])([A-Z]{3})\)?$")


def parse_name(text: str) -> str:
    return " ".join(text.split())


@lru_cache(maxsize=10_000)
def name_key(name: str) -> str:
    """Equal for two spellings of one name that differ only in case, spacing or the style of punctuation."""
    return parse_name(unicodedata.normalize("NFKC", name).casefold().translate(_TYPED_PUNCTUATION))


def parse_flag(text: str) -> bool | None:
    flag = _FLAGS.get(sort_key(text).rstrip("."))
    if text and flag is None:
        raise ValueError("is neither Yes nor No")
    return flag


def currency_in(text: str) -> str:
    """The code in `EUR` or `Euro - EUR`, or else nothing."""
    match = _LAST_WORD.search(sort_key(text).upper())
    return match[1] if match and match[1] in known_currencies() else ""


def parse_currency(text: str) -> str:
    if text and not currency_in(text):
        raise ValueError("has no currency code such as USD")
    return currency_in(text)
