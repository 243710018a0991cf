"""Template filters, available everywhere. Each writes nothing for a missing value."""

from collections.abc import Callable
from typing import Any

from django import template
from django.utils import timezone

from invup.money import Money
from invup.text import formats
from invup.text.durations import format_duration
from invup.web.stale_edits import record_of

register = template.Library()


def _register(name: str, write: Callable[..., str]) -> None:
    def apply(value: Any, argument: Any = None) -> str:
        if value is None or value == "":
            return ""
        return write(value) if argument is None else write(value, argument)

    register.filter(name, apply)


def _register_money(name: str, write: Callable[[Money], str]) -> None:
    """Takes a `Money`. A bare figure within a document, such as a line's, is given its currency."""
    _register(name, lambda value, currency=None: write(value if currency is None else Money(value, currency)))


_register_money("money", formats.money)
_register_money("amount", formats.amount)
_register_money("difference", formats.difference)
_register("price", formats.price)
_register("price_in", formats.price_in)
_register("rate", formats.rate)
_register("number", formats.number)
_register("hours", formats.hours)
_register("plain_hours", formats.plain_hours)
_register("day", formats.day)
_register("duration", format_duration)
_register("moment", lambda value: formats.moment(timezone.localtime(value)))


@register.filter
def as_shown(row: Any, names: str) -> str:
    """The record that an `InPlaceForm` needs of the named attributes."""
    return record_of({name: getattr(row, name) for name in names.split()})
