"""Which fonts a document is set in, and which letters no font has."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache

from invoicing.documents.compiler import compile_files, installed_fonts

BODY = "Source Sans Pro"
# Left to itself, typst takes any font that has a letter, which may be a monospaced or a decorative one.
_PREFERRED = ("Noto Sans Arabic", "Noto Sans Hebrew", "Noto Sans Thai", "Noto Sans", "DejaVu Sans")
_LAST = ("Loma", "WenQuanYi Micro Hei", "Droid Sans Fallback")
# These countries draw the same Chinese characters differently.
_HAN_FORMS = {"CN": "SC", "SG": "SC", "TW": "TC", "HK": "HK", "MO": "HK", "JP": "JP", "KR": "KR"}
# A font for mathematics that comes with typst has these letters too, but cannot join them.
_DEVANAGARI = re.compile("[\u0900-\u097f]")
_DEVANAGARI_FONTS = ("Noto Sans Devanagari", "Lohit Devanagari", "Kohinoor Devanagari", "FreeSans")
_KANA = re.compile("[\u3041-\u3096\u30a1-\u30fa\uff66-\uff9d]")
_HANGUL = re.compile("[\uac00-\ud7a3]")

# The body font has all of these, so most documents need no probe.
_COMMON = re.compile("[\n -~\xa0-\u017f–—‘’“”„…€\u2068\u2069]*")
# Besides marks: the two joiners, half-width voicing marks, skin tones and the tags of flags.
_ATTACHED = re.compile("[\u200c\u200d\uff9e\uff9f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]")
_NO_FONT_HAS = "\U0010fffd"
_PROBE = f"""
#set page(width: auto, height: auto, margin: 1pt)
#set text(font: "{BODY}")
#for letter in json("letters.json") {{ page(letter) }}
""".encode()
_MOST_REMEMBERED = 50_000
_LONGEST_REMEMBERED = 8
_printable: set[str] = set()


def families_for(texts: Iterable[str], countries: Sequence[str]) -> list[str]:
    """In order of preference. Kana or hangul decide the form of Chinese characters, or else a country."""
    text = "".join(text for text in texts if not text.isascii())
    written_in = "JP" if _KANA.search(text) else "KR" if _HANGUL.search(text) else ""
    form = next((_HAN_FORMS[each] for each in (written_in, *countries) if each in _HAN_FORMS), "SC")
    wanted = (*_PREFERRED, f"Noto Sans CJK {form}", f"Noto Sans {form}", *_DEVANAGARI_FONTS, *_LAST)
    return [BODY, *(family for family in wanted if family in _families())]


@cache
def _families() -> frozenset[str]:
    return frozenset(installed_fonts().families())


def letters_of(text: str) -> list[str]:
    """Each character with what is attached to it, as one font must draw them together."""
    letters: list[list[str]] = []
    for character in text:
        is_attached = unicodedata.category(character).startswith("M") or _ATTACHED.match(character)
        if is_attached and letters and letters[-1] != ["\n"]:
            letters[-1].append(character)
        else:
            letters.append([character])
    return ["".join(letter) for letter in letters]


def missing_letters(texts: Iterable[str]) -> set[str]:
    letters = {letter for text in set(texts) if not _COMMON.fullmatch(text) for letter in letters_of(text)}
    unknown = {letter for letter in letters - _printable if not _COMMON.fullmatch(letter)}
    missing = _without_glyph(unknown)
    if len(_printable) < _MOST_REMEMBERED:
        _printable.update(letter for letter in unknown - missing if len(letter) <= _LONGEST_REMEMBERED)
    unjoined = {letter for letter in letters if _DEVANAGARI.match(letter)}
    return missing | unjoined if unjoined and _families().isdisjoint(_DEVANAGARI_FONTS) else missing


def _without_glyph(letters: set[str]) -> set[str]:
    """typst does not say what its fonts cover, so each letter is drawn and compared with the box."""
    if not letters:
        return set()
    asked = list(letters)
    files = {"main.typ": _PROBE, "letters.json": json.dumps([_NO_FONT_HAS, *asked]).encode()}
    box, *pages = compile_files(files, format="svg")
    box_ids = set(re.findall(rb'href="#(\w+)"', box))
    return {letter for letter, page in zip(asked, pages, strict=True) if any(pk in page for pk in box_ids)}
