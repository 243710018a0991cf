"""Finds the messages in the source, and brings the catalogues in line with them. It needs a checkout."""

import ast
from collections.abc import Iterator
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import write_po
from django.template.base import Lexer, TokenType

from invup.text.languages import FOLDER, TEMPLATE, forms_of, read_catalogue

ROOT = Path(__file__).parents[2]
# Where text for clients is written.
_SOURCES = ("invoicing/**/*.py", "invup/text/*.py", "templates/**/*.*")
# How many of each function's first arguments are the message.
_FUNCTIONS = {"_": 1, "gettext": 1, "gettext_lazy": 1, "gettext_noop": 1, "ngettext": 2}


def messages_in_source() -> Catalog:
    catalog = Catalog(project="Invup", header_comment="# Made by `./run update-translations`.", fuzzy=False)
    for path in (path for pattern in _SOURCES for path in sorted(ROOT.glob(pattern))):
        find = _in_python if path.suffix == ".py" else _in_template
        for forms in find(path.read_text(encoding="utf-8")):
            place = (path.relative_to(ROOT).as_posix(), 0)
            catalog.add(forms if forms[1:] else forms[0], locations=[place])
    return catalog


def _in_python(source: str) -> Iterator[tuple[str, ...]]:
    if "django.utils.translation" not in source:
        return
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        count = _FUNCTIONS.get(ast.unparse(call.func).rpartition(".")[2], 0)
        if forms := tuple(str(each.value) for each in call.args[:count] if isinstance(each, ast.Constant)):
            yield forms


def _in_template(source: str) -> Iterator[tuple[str, ...]]:
    for token in Lexer(source).tokenize():
        if token.token_type == TokenType.BLOCK and token.contents.startswith("say "):
            quoted = (bit for bit in token.split_contents() if bit[0] in "\"'")
            if forms := tuple(map(ast.literal_eval, quoted)):
                yield forms


def update_catalogues() -> dict[str, int]:
    """Returns how many messages each language has yet to translate."""
    source, missing = messages_in_source(), {}
    if TEMPLATE.exists():
        # The dates would otherwise change on each run.
        source.creation_date = read_catalogue(TEMPLATE).creation_date
    with TEMPLATE.open("wb") as file:
        write_po(file, source, width=110, include_lineno=False)
    for path in sorted(FOLDER.glob("*.po")):
        catalog = read_catalogue(path)
        catalog.update(source, no_fuzzy_matching=True, update_creation_date=False)
        with path.open("wb") as file:
            write_po(file, catalog, width=110, no_location=True, ignore_obsolete=True)
        missing[path.stem] = sum(not all(forms_of(each.string)) for each in catalog if each.id)
    return missing
