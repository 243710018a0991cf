"""Sets a document. Its template is fixed, and reads all that it prints from a JSON file."""

import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from invoicing.documents import fonts
from invoicing.documents.compiler import compile_files
from invoicing.documents.text import map_text, printable_with_isolates, texts_in

TEMPLATE = Path(__file__).with_name("invoice.typ")
KIT = Path(__file__).with_name("kit.typ")
REPLACEMENT = "\ufffd"
_LONG_CONTENT = 50_000
_RUNS_REMEMBERED = 10
_PREVIEW_PPI = 130

logger = logging.getLogger(__name__)


def typeset(
    content: dict[str, Any], pictures: Mapping[str, bytes], template: Path = TEMPLATE
) -> tuple[bytes, bool]:
    """The PDF, and whether it is a PDF/A-3."""
    import typst

    files = _files(content, pictures, template)
    is_long = len(files["content.json"]) > _LONG_CONTENT
    try:
        # Tags help screen readers, but make a long table ten times the size.
        return compile_files(files, pdf_standards=["a-3b"], pdf_tags=not is_long), True
    except typst.TypstError as error:
        # A font of this machine may forbid embedding, or lack a glyph only in some combination.
        logger.warning("Writing a plain PDF, as PDF/A was refused: %s", error)
        return compile_files(files, pdf_tags=not is_long), False
    finally:
        if is_long:
            _forget_layouts()


def draw_pages(content: dict[str, Any], pictures: Mapping[str, bytes]) -> list[bytes]:
    """A PNG of each page of an invoice."""
    pages = compile_files(_files(content, pictures, TEMPLATE), format="png", ppi=_PREVIEW_PPI)
    return pages if isinstance(pages, list) else [pages]


def _files(content: dict[str, Any], pictures: Mapping[str, bytes], template: Path) -> dict[str, bytes]:
    content = _with_known_glyphs(map_text(content, printable_with_isolates))
    content["pictures"] = list(pictures)
    content["fonts"] = fonts.families_for(texts_in(content), content["countries"])
    return {
        "main.typ": template.read_bytes(),
        KIT.name: KIT.read_bytes(),
        "content.json": json.dumps(content).encode(),
        **pictures,
    }


def _forget_layouts() -> None:
    """typst keeps each layout, here hundreds of megabytes, until it has gone unused for some runs."""
    for _ in range(_RUNS_REMEMBERED + 1):
        compile_files({"main.typ": b""})


def _with_known_glyphs(content: dict[str, Any]) -> dict[str, Any]:
    """PDF/A forbids the box that stands for a missing glyph."""
    missing = fonts.missing_letters(texts_in(content))
    if not missing:
        return content

    def replace(text: str) -> str:
        return "".join(REPLACEMENT if letter in missing else letter for letter in fonts.letters_of(text))

    return map_text(content, replace)
