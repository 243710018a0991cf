"""Comparing what payers type and banks mangle."""

import re
from collections.abc import Iterator

from stdnum import iso11649

from invup.text.strings import sort_key

_LEGAL_FORM = re.compile(
    "ab|ag|as|bv|co|corp|corporation|gbr|gmbh|inc|kg|limited|llc|llp|lp|ltd|ltda|nv|oy|plc|pty|sa|sarl|sas|sl"
    "|spa|srl|the|ug|and|und"
)
_LONGEST_RUN = 7


def pieces(text: str) -> list[str]:
    """Runs of letters and runs of digits."""
    return re.findall(r"[^\W\d_]+|\d+", sort_key(text))


def squeezed(text: str) -> str:
    return "".join(pieces(text))


def without_zeros(parts: list[str]) -> str:
    return "-".join(part.lstrip("0") for part in parts)


def runs(parts: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Every few pieces in a row, after the piece before them. A number inside a longer one is no run."""
    for start in range(len(parts)):
        for end in range(start + 1, min(start + _LONGEST_RUN, len(parts)) + 1):
            yield parts[start - 1] if start else "", parts[start:end]


def name_pieces(name: str) -> list[str]:
    """Müller & Co. GmbH and MUELLER are alike."""
    plain = re.sub(r"(?<=[aou])e", "", sort_key(name).replace(".", ""))
    return [piece for piece in pieces(plain) if not _LEGAL_FORM.fullmatch(piece)]


def name_key(name: str) -> str:
    return "".join(name_pieces(name))


def creditor_references(text: str) -> list[str]:
    """What each ISO 11649 reference holds behind its check digits."""
    found = re.findall(r"\bRF\d\d(?:(?: \w{4})+(?: \w{1,3}\b)?|\w+)", text.upper())
    return [squeezed(each[4:]) for each in found if iso11649.is_valid(each)]
