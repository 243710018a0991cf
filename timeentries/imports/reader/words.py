"""Columns of names, of yes and no, and of currencies."""

import re
import unicodedata
from functools import lru_cache

from invup.money import known_currencies
from invup.text.strings import sort_key
from timeentries.imports.reader.numbers import SYMBOLS
from timeentries.imports.reader.vocabulary import names, plain

_YES = names(
    "yes, y, true, 1, x, ja, j, wahr, waar, sim, sí, oui, vrai, vero, verdadero, verdadeiro, tak, ano, "
    "kyllä, evet, да, はい, 是, "
    "예, 네, igen, áno, billable, invoiced, billed, paid, approved, cleared, exported, abgerechnet, "
    "exportiert, exportado, exporté, esportato, geëxporteerd, facturé, facturado, faturado"
)
_NO = names(
    "no, n, false, 0, nein, nee, nej, nei, falsch, onwaar, não, non, faux, falso, nie, ne, ei, hayır, нет, "
    "いいえ, 否, non-billable, nonbillable, not billable, unbillable, uninvoiced, not invoiced, unbilled, "
    "not billed, not approved, unapproved, unsubmitted, submitted, pending, rejected, open, offen, "
    "abierto, aberto, ouvert, aperto, nicht abgerechnet, 아니요, 아니오, nem"
)
_TICKS = {"✓": True, "✔": True, "☑": True, "✅": True, "☐": False, "✗": False, "❌": False}
_FLAGS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_TYPED_PUNCTUATION = str.maketrans("‘’“”–—", "''\"\"--")
_LAST_WORD = re.compile(r"(?:^|[\s(])([A-Z]{3})\)?$")
# Invup and Kimai put an apostrophe before text that a spreadsheet would take for a formula.
_PROTECTION = re.compile(r"'\s*(?=[=+\-@＝＋－＠])|'[\t\r\n]\s*")
_INNER_PROTECTION = re.compile(r"""(?<=[;\t\r\n])'(?=[\s"]*[=+\-@＝＋－＠])""")


def unprotected(text: str) -> str:
    if "'" not in text:
        return text
    text = _INNER_PROTECTION.sub("", text)
    return text[mark.end() :] if text.startswith("'") and (mark := _PROTECTION.match(text)) else text


def parse_name(text: str) -> str:
    return " ".join(unprotected(text).split())


def parse_topics(text: str) -> tuple[str, ...]:
    topics = {name_key(topic): topic for topic in map(parse_name, text.split(",")) if topic}
    return tuple(topics.values())


@lru_cache(maxsize=10_000)
def name_key(name: str) -> str:
    """Equal for two spellings of one name that differ only in case, spacing or style of punctuation."""
    key = parse_name(unicodedata.normalize("NFKC", name).casefold().translate(_TYPED_PUNCTUATION))
    return key.rstrip(". ") or key


def parse_flag(text: str) -> bool | None:
    flag = _TICKS.get(text[:1], _FLAGS.get(plain(re.sub(r"[.,]0+$", "", text))))
    if text and flag is None:
        raise ValueError("is neither Yes nor No")
    return flag


def parse_not_billable(text: str) -> bool | None:
    """Whether it is billable, from under a heading such as Non-billable."""
    flag = parse_flag(text)
    return flag if flag is None or "billable" in text.lower() else not flag


def parse_invoiced(text: str) -> bool | None:
    """An invoice's number or date also says yes."""
    return True if re.search("[1-9]", text) else parse_flag(text)


def currency_in(text: str) -> str:
    """The code in `EUR` or `Euro - EUR`, or else nothing."""
    if text in SYMBOLS:
        return SYMBOLS[text]
    match = _LAST_WORD.search(sort_key(text).upper())
    return match[1] if match and match[1] in known_currencies() else ""


def currency_in_heading(unit: str) -> str:
    """From what is in its brackets: `EUR`, `£/hr` or `in € per hour`."""
    money = re.split(r"/|,| (?:per|pro|par|por) ", unit)[0].strip()
    symbols = {sort_key(symbol): code for symbol, code in SYMBOLS.items()}
    return symbols.get(money.rpartition(" ")[2]) or currency_in(money) or currency_in(unit)


def parse_currency(text: str) -> str:
    if text not in ("", "$") and not currency_in(text):
        raise ValueError("has no currency code such as USD")
    return currency_in(text)
