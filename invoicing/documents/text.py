"""Makes users' text fit for a PDF or an XML file."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import Any

_LINE_BREAK = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
# Controls, direction overrides (which could reverse a figure), surrogates and non-characters.
_UNPRINTABLE = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufdd0-\ufdef\ufeff\ufffe\uffff]"
)
_BLANK_LINES = re.compile(r"\n\s*\n")


def printable(text: str) -> str:
    text = _UNPRINTABLE.sub("", _LINE_BREAK.sub("\n", text).replace("\t", " "))
    return unicodedata.normalize("NFC", _BLANK_LINES.sub("\n\n", text)).strip()


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def map_text(value: Any, change: Callable[[str], str]) -> Any:
    """A copy of nested lists and dictionaries, with each string changed."""
    if isinstance(value, dict):
        return {key: map_text(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [map_text(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)
