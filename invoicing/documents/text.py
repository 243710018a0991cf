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
_RIGHT_TO_LEFT = re.compile("[\u0590-\u08ff\u200f\ufb1d-\ufdff\ufe70-\ufefc\U0001e800-\U0001efff]")
_ISOLATED = re.compile("\u2068([^\u2068\u2069\n]*)\u2069")


def printable(text: str) -> str:
    return _cleaned(text).strip()


def printable_with_isolates(text: str) -> str:
    """Keeps what `isolated` has marked."""
    parts = map(_cleaned, _ISOLATED.split(text))
    return "".join(isolated(part) if index % 2 else part for index, part in enumerate(parts)).strip()


def _cleaned(text: str) -> str:
    text = _UNPRINTABLE.sub("", _LINE_BREAK.sub("\n", text).replace("\t", " "))
    return unicodedata.normalize("NFC", _BLANK_LINES.sub("\n\n", text))


def isolated(text: str) -> str:
    """For a user's words inside a sentence, so that Arabic or Hebrew does not reorder what is around it."""
    return f"\u2068{one_line(text)}\u2069" if _RIGHT_TO_LEFT.search(text) else text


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
