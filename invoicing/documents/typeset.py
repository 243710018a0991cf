"""Runs typst. The template is fixed, and reads all that it prints from a JSON file."""

import json
import logging
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from invoicing.documents.text import map_text, printable, texts_in

TEMPLATE = Path(__file__).with_name("invoice.typ")
REPLACEMENT = "\ufffd"
_LONG_CONTENT = 50_000
_RUNS_REMEMBERED = 10
_NO_FONT_HAS = "\U0010fffd"
_PROBE = b"""
#set page(width: 20pt, height: 20pt, margin: 0pt)
#set text(font: "Source Sans Pro")
#for letter in json("letters.json") { page(letter) }
"""

logger = logging.getLogger(__name__)


def typeset(content: dict[str, Any], pictures: Mapping[str, bytes]) -> tuple[bytes, bool]:
    """The PDF, and whether it is a PDF/A-3."""
    import typst

    content = _with_known_glyphs(map_text(content, printable))
    files = {"main.typ": TEMPLATE.read_bytes(), "content.json": json.dumps(content).encode(), **pictures}
    is_long = len(files["content.json"]) > _LONG_CONTENT
    try:
        # Tags help screen readers, but make a long table ten times the size.
        return _compile(files, pdf_standards=["a-3b"], pdf_tags=not is_long), True
    except typst.TypstError as error:
        # A font of this machine may forbid embedding, or lack a glyph only in some combination.
        logger.warning("Writing a plain PDF, as PDF/A was refused: %s", error)
        return _compile(files, pdf_tags=not is_long), False
    finally:
        if is_long:
            _forget_layouts()


def _forget_layouts() -> None:
    """typst keeps each layout, here hundreds of megabytes, until it has gone unused for some runs."""
    for _ in range(_RUNS_REMEMBERED + 1):
        _compile({"main.typ": b""})


def _compile(files: Mapping[str, bytes], **options: Any) -> Any:
    """In a folder of its own, which is all that typst can read."""
    import typst

    with TemporaryDirectory(prefix="invup-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        return typst.Compiler(Path(folder, "main.typ"), Path(folder), _fonts()).compile(**options)


@cache
def _fonts() -> Any:
    import font_source_sans_pro
    import typst

    return typst.Fonts(font_paths=[font_source_sans_pro.font_directory])


def _with_known_glyphs(content: dict[str, Any]) -> dict[str, Any]:
    """PDF/A forbids the box that stands for a missing glyph."""
    letters = {letter for text in texts_in(content) if not text.isascii() for letter in _letters(text)}
    missing = _without_glyph({letter for letter in letters if not letter.isascii()})
    if not missing:
        return content

    def replace(text: str) -> str:
        return "".join(REPLACEMENT if letter in missing else letter for letter in _letters(text))

    return map_text(content, replace)


def _letters(text: str) -> list[str]:
    """Each character with its combining marks, as one font must draw them together."""
    letters: list[str] = []
    for character in text:
        if letters and unicodedata.category(character).startswith("M"):
            letters[-1] += character
        else:
            letters.append(character)
    return letters


def _without_glyph(letters: set[str]) -> set[str]:
    """typst does not say what its fonts cover, so each letter is drawn and compared with the box."""
    if not letters:
        return set()
    asked = list(letters)
    files = {"main.typ": _PROBE, "letters.json": json.dumps([_NO_FONT_HAS, *asked]).encode()}
    box, *pages = _compile(files, format="svg")
    box_ids = set(re.findall(rb'href="#(\w+)"', box))
    return {letter for letter, page in zip(asked, pages, strict=True) if any(pk in page for pk in box_ids)}
