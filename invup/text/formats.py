"""Numbers and dates written for a locale: by default that of the firm being served."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache

from babel import Locale
from babel.dates import format_date, format_skeleton, format_time
from babel.numbers import get_decimal_symbol, get_group_symbol
from django.utils.translation import gettext as _

from invup.money import DayRate, Money, decimal_places, hours_in, round_money, round_to, trim

DEFAULT_LOCALE = "en_US"
LOCALES = [
    *("en_US", "en_GB", "en_AU", "en_CA", "en_IE", "en_NZ", "en_ZA", "cs_CZ", "da_DK", "de_AT", "de_CH"),
    *("de_DE", "el_GR", "es_ES", "es_MX", "fi_FI", "fr_BE", "fr_CA", "fr_FR", "it_IT", "ja_JP", "nb_NO"),
    *("nl_BE", "nl_NL", "pl_PL", "pt_BR", "pt_PT", "ro_RO", "sv_SE", "tr_TR", "uk_UA"),
]

_current_locale: ContextVar[str] = ContextVar("locale", default=DEFAULT_LOCALE)


@contextmanager
def using_locale(locale: str) -> Iterator[None]:
    token = _current_locale.set(locale)
    try:
        yield
    finally:
        _current_locale.reset(token)


def locale_for(language: str, country: str) -> str:
    """The country's own way to write the language, or else the most usual one."""
    own, usual = f"{language}_{country}", f"{language}_{language.upper()}"
    return own if own in LOCALES else usual if usual in LOCALES else "en_GB"


@cache
def _separators(locale: str) -> dict[int, str]:
    return {ord("."): get_decimal_symbol(locale), ord(","): get_group_symbol(locale)}


def decimal_separator() -> str:
    return _separators(_current_locale.get())[ord(".")]


def group_separator() -> str:
    return _separators(_current_locale.get())[ord(",")]


def number(value: Decimal | int, at_least: int = 0, *, grouped: bool = True) -> str:
    """Every significant decimal is shown; nothing is rounded here."""
    digits = format(trim(Decimal(value), at_least), ",f" if grouped else "f")
    return digits.translate(_separators(_current_locale.get()))


def amount(value: Money) -> str:
    return number(round_money(value.amount, value.code), decimal_places(value.code))


def money(value: Money) -> str:
    """With the currency's code, as `$` and `kr` each stand for several."""
    return f"{amount(value)} {value.code}"


def difference(value: Money) -> str:
    return f"{'−' if value.amount < 0 else '+'}{money(abs(value))}"


def price(value: Decimal, currency: str) -> str:
    """A rate or unit price, which may have more decimals than its currency."""
    text = number(value, decimal_places(currency))
    return _per_day(text) if isinstance(value, DayRate) else text


def price_in(value: Decimal, currency: str, space: str = " ") -> str:
    """As in "150.00 USD" or "1,250.00 USD/day"."""
    text = f"{price(Decimal(value), currency)}{space}{currency}"
    return _per_day(text) if isinstance(value, DayRate) else text


def _per_day(text: str) -> str:
    return _("{price}/day").format(price=text)


def rate(value: Decimal, currency: str) -> str:
    """As in "150.00 USD/hr" or "1,250.00 USD/day"."""
    return price_in(value, currency) + ("" if isinstance(value, DayRate) else "/hr")


def hours(seconds: int) -> str:
    return number(round_to(hours_in(seconds), 2), 2)


def plain_hours(seconds: int) -> str:
    """For a sentence, where 7.5 reads better than 7.50."""
    return number(round_to(hours_in(seconds), 2))


def day(value: date) -> str:
    return _day(value, _current_locale.get())


@lru_cache(maxsize=4096)
def _day(value: date, locale: str) -> str:
    return format_date(value, "medium", locale=locale)


def month(value: date) -> str:
    return format_skeleton("yMMMM", value, locale=_current_locale.get())


def moment(value: datetime) -> str:
    """In the time zone that the value carries."""
    return f"{day(value.date())}, {format_time(value, 'short', locale=_current_locale.get())}"


def locale_choices() -> list[tuple[str, str]]:
    choices = []
    for locale in LOCALES:
        with using_locale(locale):
            sample = f"{number(Decimal('1234.56'))} · {day(date(2026, 3, 31))}"
        choices.append((locale, f"{Locale.parse(locale).english_name}: {sample}"))
    return sorted(choices, key=lambda choice: choice[1])
