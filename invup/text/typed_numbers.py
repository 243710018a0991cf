"""Reads a number as a person types it, under the locale of the firm being served."""

import re
import unicodedata
from decimal import Decimal
from functools import cache

from babel.numbers import get_currency_symbol

from invup.money import known_currencies, trim
from invup.text import formats

_IGNORED = re.compile(r"[\s'’]")
_THOUSANDS_OR_DECIMALS = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_AFFIXED = re.compile(r"(-?)([^\d.,-]*)([\d.,-]*\d)(\D*)")


class AmbiguousNumber(ValueError):
    def __init__(self, large: Decimal, small: Decimal) -> None:
        choices = " or ".join(formats.number(each, grouped=False) for each in (large, small))
        super().__init__(f"Did you mean {choices}? Type it in one of those ways.")


def read_number(
    typed: str, *, thousandths: bool = False, most: Decimal | int | None = None
) -> Decimal | None:
    """Takes either decimal mark. None is for empty text, and `ValueError` says what to type instead.

    Only text such as `1,250` has two readings. There, `thousandths` says that three decimals are usual for
    this number, and `most` is the largest that it can be.
    """
    text = _tidied(typed)
    if not text:
        return None
    own = formats.decimal_separator()
    if (found := _THOUSANDS_OR_DECIMALS.fullmatch(text)) and (mark := found[1]) != own:
        large, small = Decimal(text.replace(mark, "")), trim(Decimal(text.replace(mark, ".")), 0)
        if most is not None and large > most:
            return small
        groups = mark == formats.group_separator()
        # The locale points one way, and what is usual for this number points the other.
        if groups == thousandths:
            raise AmbiguousNumber(large, small)
        return large if groups else small
    for point in (own, "," if own == "." else "."):
        group = "," if point == "." else "."
        whole = rf"\d{{0,20}}|[1-9]\d{{0,2}}(?:\{group}\d{{3}}){{1,6}}"
        if re.fullmatch(rf"-?(?=.*\d)(?:{whole})(?:\{point}\d{{0,20}})?", text, re.ASCII):
            return trim(Decimal(text.replace(group, "").replace(point, ".")), 0)
    raise ValueError(f"Enter a number, as in {formats.number(Decimal('1250.5'), 2)}.")


def without_currency(typed: str, currency: str | None) -> str:
    """Drops a code or symbol from either end. It must be that of `currency`, where that is known."""
    text = _tidied(typed)
    # No price is this long, and the pattern is not linear.
    if len(text) > 100 or not (found := _AFFIXED.fullmatch(text)):
        return typed
    sign, before, figure, after = found.groups()
    symbol = _folded(before or after)
    if not symbol or (before and after):
        return typed
    if symbol in _symbols_of(currency):
        return sign + figure
    if symbol in _symbols_of(None):
        raise ValueError(f"Enter an amount in {currency}.")
    return typed


def _tidied(typed: str) -> str:
    return _IGNORED.sub("", typed).replace("−", "-")


def _folded(symbol: str) -> str:
    return unicodedata.normalize("NFKC", _tidied(symbol)).casefold().rstrip(".")


@cache
def _symbols_of(currency: str | None) -> frozenset[str]:
    codes = [currency] if currency else known_currencies()
    symbols = {_folded(get_currency_symbol(code, locale)) for code in codes for locale in formats.LOCALES}
    # A lone letter could be a unit, as in 5k.
    symbols = {symbol for symbol in symbols if len(symbol) > 1 or not symbol.isalpha()}
    return frozenset({*symbols, *map(_folded, codes)})
