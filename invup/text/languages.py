"""The language of what a client reads. Outside `using_language`, gettext answers in English."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from gettext import NullTranslations, c2py
from pathlib import Path
from typing import NamedTuple

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po
from django.utils.translation import get_language, trans_real

ENGLISH = "en"
FOLDER = Path(__file__).with_name("translations")
TEMPLATE = FOLDER / "messages.pot"
PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Catalogue(NamedTuple):
    # By the English text. A singular and its plural each have an entry.
    texts: Mapping[str, str]
    is_plural: Callable[[int], int]


def read_catalogue(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file)


def forms_of(text: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text or ())


@cache
def catalogue_of(language: str) -> Catalogue:
    """Read from the PO file itself, so that nothing has to be compiled."""
    if language == ENGLISH:
        return Catalogue({}, lambda count: count != 1)
    catalog = read_catalogue(FOLDER / f"{language}.po")
    texts = {
        english: text
        for message in catalog
        if message.id and not message.fuzzy
        for english, text in zip(forms_of(message.id), forms_of(message.string), strict=True)
    }
    return Catalogue(texts, c2py(catalog.plural_expr))


class _Translations(NullTranslations):
    def __init__(self, language: str, wording: Mapping[str, str]) -> None:
        super().__init__()
        self._language, self._wording, self._usual = language, wording, catalogue_of(language)

    def to_language(self) -> str:
        return self._language

    def gettext(self, message: str) -> str:
        return self._wording.get(message) or self._usual.texts.get(message) or message

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        return self.gettext(plural if self._usual.is_plural(count) else singular)


@contextmanager
def using_language(language: str, wording: Mapping[str, str] | None = None) -> Iterator[None]:
    """`wording` is a firm's own, by the English text.

    Django's `override` would share one catalogue among all firms, and translate Django's own messages too.
    """
    active = trans_real._active  # type: ignore[attr-defined]
    before = getattr(active, "value", None)
    active.value = _Translations(language, wording or {})
    try:
        yield
    finally:
        if before is None:
            del active.value
        else:
            active.value = before


def current_language() -> str:
    return get_language().partition("-")[0]
