"""The kinds of value that the API takes and gives."""

import re
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, overload

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from invup.columns import EARLIEST_DATE, LATEST_DATE, NAME_LENGTH
from invup.money import decimal_places, round_money, trim
from invup.web.fields import country_choices

MAX_ID = 2**63 - 1
_NUMBER = r"-?[0-9]{1,15}(\.[0-9]{1,20})?"

# The default of a field that may be left out. It is never passed on: see `Body.given`.
UNSET: Any = None


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Give a whole number")
    return value


def _number(value: Any) -> Decimal:
    digits = f"{value:f}" if isinstance(value, Decimal) else str(value)
    if not re.fullmatch(_NUMBER, digits):
        raise ValueError('Give a number such as "1234.50", with at most 15 digits before the point')
    return trim(Decimal(digits), 0)


def _day(value: Any) -> date:
    if not isinstance(value, str) or not re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
        raise ValueError("Give a date as YYYY-MM-DD")
    if not EARLIEST_DATE <= (day := date.fromisoformat(value)) <= LATEST_DATE:
        raise ValueError(f"Give a date from {EARLIEST_DATE.year} to {LATEST_DATE.year}")
    return day


def _country(code: str) -> str:
    if code and code.upper() not in dict(country_choices()):
        raise ValueError("Give a country by its two-letter code, such as DE")
    return code.upper()


Whole = Annotated[int, Field(ge=0, le=2**31 - 1), BeforeValidator(_whole)]
Id = Annotated[int, Field(ge=1, le=MAX_ID), BeforeValidator(_whole)]
Ids = Annotated[list[Id], Field(max_length=100_000, fail_fast=True)]
Day = Annotated[date, BeforeValidator(_day)]
Number = Annotated[
    Decimal,
    BeforeValidator(_number),
    WithJsonSchema({"type": ["string", "number"], "pattern": f"^{_NUMBER}$", "examples": ["150.00"]}),
]
Name = Annotated[str, Field(min_length=1, max_length=NAME_LENGTH)]
# Null clears it. Its service knows how long it may be.
Text = Annotated[str, BeforeValidator(lambda value: "" if value is None else value)]
Currency = Annotated[str, Field(pattern="^[A-Za-z]{3}$", examples=["USD"]), AfterValidator(str.upper)]
Country = Annotated[Text, AfterValidator(_country), Field(examples=["US"])]

Figure = Annotated[str, WithJsonSchema({"type": "string", "format": "decimal", "examples": ["150.00"]})]


@overload
def figure(value: Decimal, at_least: int = 0) -> str: ...
@overload
def figure(value: Decimal | None, at_least: int = 0) -> str | None: ...
def figure(value: Decimal | None, at_least: int = 0) -> str | None:
    """With every significant decimal, and never an exponent."""
    return None if value is None else f"{trim(value, at_least):f}"


def price(value: Decimal | None, currency: str) -> str | None:
    """A rate or unit price, which may have more decimals than its currency."""
    return figure(value, decimal_places(currency))


def amount(value: Decimal, currency: str) -> str:
    return f"{round_money(value, currency):f}"
