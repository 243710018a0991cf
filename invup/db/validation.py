"""Checks for values that reach a service without passing through a form."""

from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import ProhibitNullCharactersValidator
from django.db.models import Field, Model

from invup.money import MAX_AMOUNT, Money, decimal_places, round_money
from invup.refusals import Invalid
from invup.text import formats

OUT_OF_ORDER = "The last day is before the first."


def cleaned(model: type[Model], values: Mapping[str, Any], **known: Collection[str]) -> dict[str, Any]:
    """Trim the values and check each against its column. `known` lists what a field may hold, if filled."""
    result = {}
    for name, value in values.items():
        field = model._meta.get_field(name)
        assert isinstance(field, Field)
        try:
            ProhibitNullCharactersValidator()(value)
            result[name] = field.clean(value.strip() if isinstance(value, str) else value, None)
        except ValidationError as error:
            label = str(field.verbose_name)
            raise Invalid(f"{label[0].upper()}{label[1:]}: {error.messages[0]}", field=name) from None
        if name in known and result[name] and result[name] not in known[name]:
            raise Invalid(f"{value!r} is not a known {field.verbose_name}.", field=name)
    return result


def figure_in(currency: str, value: Money | Decimal, field: str) -> Decimal:
    """A service takes `Money`, or a `Decimal` that is meant in the record's own currency."""
    if not isinstance(value, Money):
        return value
    if value.code != currency:
        raise Invalid(f"Enter an amount in {currency}, not in {value.code}.", field=field)
    return value.amount


def check_date_order(
    first: date | None, last: date | None, *, field: str = "date_to", message: str = OUT_OF_ORDER
) -> None:
    """Either end may be open, and a period may be a single day."""
    if first and last and last < first:
        raise Invalid(message, field=field)


def check_amount(value: Decimal, currency: str, field: str, *, signed: bool = False) -> None:
    if not 0 < (abs(value) if signed else value) < MAX_AMOUNT:
        least = "other than 0" if signed else "above 0"
        raise Invalid(f"Enter an amount {least} and below {formats.number(MAX_AMOUNT)}.", field=field)
    if round_money(value, currency) != value:
        raise Invalid(f"Amounts in {currency} have {decimal_places(currency) or 'no'} decimals.", field=field)
