"""Recognises a row in a later file. A change to this recipe would import old rows a second time."""

import re
from collections.abc import Sequence
from functools import lru_cache
from hashlib import blake2b

from timeentries.imports.reader.rows import Row
from timeentries.imports.reader.words import name_key

# Saving a file in another encoding loses emoji and changes punctuation.
_NOT_A_LETTER_OR_DIGIT = re.compile(r"\W+")


def import_keys(rows: Sequence[Row]) -> list[str]:
    """A UUID's digits for each row. Identical rows are numbered, so that each of them counts once.

    Keys use the file's names, as a project may since have been renamed in Invup. They leave out what
    changes between two exports of the same work: rates, and whether it is billable, approved or invoiced.
    """
    keys = [""] * len(rows)
    seen: dict[str, int] = {}
    # Invoiced rows take the first numbers, so that the order of a file does not decide which are marked.
    for index in sorted(range(len(rows)), key=lambda index: not rows[index].invoiced):
        work = _work_of(rows[index])
        seen[work] = seen.get(work, 0) + 1
        keys[index] = blake2b(f"{work}\n{seen[work]}".encode(), digest_size=16).hexdigest()
    return keys


def _work_of(row: Row) -> str:
    # Run together, so that it does not matter which of the three a column was read as.
    words = _letters(row.service) + _letters(row.task) + _letters(row.description)
    return f"{row.date}\n{row.seconds}\n{_names(row.person or row.email, row.client, row.project)}\n{words}"


@lru_cache(maxsize=10_000)
def _names(*names: str) -> str:
    return "\n".join(map(name_key, names))


@lru_cache(maxsize=10_000)
def _letters(text: str) -> str:
    return _NOT_A_LETTER_OR_DIGIT.sub("", text.casefold())
