"""Recognises a row in a later file. A change to this recipe would import old rows a second time."""

import re
from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b

from timeentries.imports.reader.rows import Row
from timeentries.imports.reader.words import name_key

# Saving a file in another encoding loses emoji and changes punctuation.
_NOT_A_LETTER_OR_DIGIT = re.compile(r"\W+")
_ASCII_PUNCTUATION = bytes(code for code in range(128) if _NOT_A_LETTER_OR_DIGIT.match(chr(code)))


def import_keys(rows: Sequence[Row]) -> list[str]:
    """A UUID's digits for each row. Identical rows are numbered, so that each of them counts once.

    Keys use the file's names, as a project may since have been renamed in Invup. They leave out what
    changes between two exports of the same work: rates, and whether it is billable, approved or invoiced.
    """
    keys = [""] * len(rows)
    seen: dict[str, int] = {}
    # Invoiced rows take the first numbers, so that the order of a file does not decide which are marked.
    for index in sorted(range(len(rows)), key=[not row.invoiced for row in rows].__getitem__):
        work = _work_of(rows[index])
        seen[work] = number = seen.get(work, 0) + 1
        keys[index] = blake2b(f"{work}\n{number}".encode(), digest_size=16).hexdigest()
    return keys


def _work_of(row: Row) -> str:
    # Run together, so that it does not matter which of the three a column was read as.
    words = _letters(row.service + row.task + row.description)
    names = _names(row.person or row.email, row.client, row.project)
    return f"{row.date.toordinal()}\n{row.seconds}\n{names}\n{words}"


@lru_cache(maxsize=10_000)
def _names(*names: str) -> str:
    return "\n".join(map(name_key, names))


def _letters(text: str) -> str:
    if text.isascii():
        return text.encode().lower().translate(None, _ASCII_PUNCTUATION).decode()
    return _NOT_A_LETTER_OR_DIGIT.sub("", text.casefold())
