"""Columns of money. Whether `1,250` has a decimal comma is decided over the whole file."""

import re
import unicodedata
from collections.abc import Callable, Collection
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from invup.money import RATE_PLACES, known_currencies, round_to
from timeentries.imports.reader.questions import Interview

_MARKS = {"point": ".", "comma": ","}
SYMBOLS = {
    "€": "EUR",
    "£": "GBP",
    "₹": "INR",
    "US$": "USD",
    "CA$": "CAD",
    "A$": "AUD",
    "NZ$": "NZD",
    "Kč": "CZK",
    "R$": "BRL",
    "zł": "PLN",
}
# Each of these stands for several currencies.
_VAGUE_SYMBOLS = {"", "$", "¥", "kr", "kr.", "R"}
_WITH_UNIT = re.compile(r"([^\d.,+-]*)([+-]?[\d.,]+(?:[eE][+-]?\d{1,2})?)(\D*?)(?:/(?:h|hr|hour))?")
_PLAIN = re.compile(r"\d{1,15}(?:\.\d\d?)?", re.ASCII)
_THREE_DIGITS = re.compile(r"[.,]\d{3}")
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?=.?\d)(?:\d{{0,15}}|[1-9]\d{{0,2}}(?:\{group}\d{{2,3}}){{0,4}}\{group}\d{{3}})"
        rf"(?:\{mark}\d{{0,20}})?(?:[eE][+-]?\d{{1,2}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


class Figure(NamedTuple):
    value: Decimal
    # Empty unless the cell names one, as in `NZD 65.00`.
    currency: str


def number_in(digits: str, mark: str) -> Decimal | None:
    """The number, if it can be read with this decimal mark."""
    if not _PATTERNS[mark].fullmatch(digits):
        return None
    return Decimal(digits.replace("," if mark == "." else ".", "").replace(",", "."))


def money_reader(
    values: Collection[str], other_numbers: Collection[str], interview: Interview, *, key: str, title: str
) -> Callable[[str], Figure | None]:
    doubtful = [
        text for text in values if _THREE_DIGITS.search(text) and len(set(_readings(text).values())) > 1
    ]
    marks = (_proven_marks(values) or _proven_marks(other_numbers)) if doubtful else {"point"}
    if len(marks) == 1 and not (doubtful and interview.answers.get(f"decimal-{key}")):
        return partial(_parse_money, preferred=marks.pop())
    example = min(doubtful)
    answer = interview.insist(
        f"decimal-{key}",
        f"How much is {example}, under {title}?",
        {
            name: f"{value.normalize():f}: the {name} marks decimals"
            for name, value in _readings(example).items()
        },
        help="The file does not show whether it writes decimals with a point or a comma.",
    )
    return partial(_parse_money, preferred=answer)


def _proven_marks(values: Collection[str]) -> set[str]:
    return {name for readings in map(_readings, values) if len(readings) == 1 for name in readings}


def _split(text: str) -> tuple[str, str]:
    """The digits, and whatever is written before and after them."""
    compact = re.sub(r"[\s'’]", "", unicodedata.normalize("NFKC", text)).replace("−", "-")
    # Whole amounts as `80,-`, and nothing as the accounting format's `$ -`.
    compact = re.sub(r"(?<=\d)[.,]-+", "", re.sub(r"^(\D*)-(\D*)$", r"\g<1>0\2", compact))
    match = _WITH_UNIT.fullmatch(compact) if len(compact) < 60 else None
    return (match[2], match[1] + match[3]) if match else ("", "")


def _readings(text: str) -> dict[str, Decimal]:
    digits, _ = _split(text)
    return {name: value for name, mark in _MARKS.items() if (value := number_in(digits, mark)) is not None}


def _parse_money(text: str, preferred: str) -> Figure | None:
    if not text:
        return None
    if _PLAIN.fullmatch(text):
        return Figure(Decimal(text), "")
    digits, unit = _split(text)
    currency = "" if unit in _VAGUE_SYMBOLS else SYMBOLS.get(unit, unit.upper())
    value = number_in(digits, _MARKS[preferred])
    if value is None:
        value = number_in(digits, "," if preferred == "point" else ".")
    if value is None or (currency and currency not in known_currencies()):
        raise ValueError("is not a number")
    return Figure(round_to(value, RATE_PLACES), currency)
