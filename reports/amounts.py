"""Sums of money and planned hours, as people type them and as services check them."""

from decimal import Decimal
from typing import Any

from invoicing.invoices.models import MAX_AMOUNT
from invup import formats
from invup.money import SECONDS_PER_HOUR, decimal_places, hours_in, round_money, round_to
from invup.refusals import Invalid
from invup.web.fields import NumberField

MAX_HOURS = 500_000


class HoursField(NumberField):
    """Cleans to whole seconds. A number, not a duration: here `1,200` means twelve hundred hours."""

    def __init__(self, **options: Any) -> None:
        super().__init__(shown_places=0, min_value=0, max_value=MAX_HOURS, decimal_places=2, **options)

    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(round_to(hours_in(value), 2) if isinstance(value, int) else value)

    def clean(self, value: Any) -> int | None:
        hours = super().clean(value)
        return None if hours is None else int(hours * SECONDS_PER_HOUR)


def check_amount(value: Decimal, currency: str, field: str, *, signed: bool = False) -> None:
    if value == 0 or (value < 0 and not signed):
        raise Invalid(f"Enter an amount {'other than' if signed else 'above'} zero.", field=field)
    if abs(value) >= MAX_AMOUNT:
        raise Invalid(f"Enter less than {formats.money(MAX_AMOUNT, currency)}.", field=field)
    if round_money(value, currency) != value:
        raise Invalid(f"Amounts in {currency} have {decimal_places(currency) or 'no'} decimals.", field=field)


def check_planned_time(seconds: int, field: str) -> None:
    if not 0 < seconds <= MAX_HOURS * SECONDS_PER_HOUR:
        raise Invalid(f"Enter more than 0 and at most {formats.number(MAX_HOURS)} hours.", field=field)
