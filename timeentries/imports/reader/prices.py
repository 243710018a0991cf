"""A row's rates, from whichever of rate and amount its file has."""

from decimal import Decimal
from typing import NamedTuple

from invup.money import RATE_PLACES, SECONDS_PER_HOUR, round_to
from timeentries.imports.reader.numbers import Figure

# Half of the hundredth of an hour that decimal hours are rounded to.
_ROUNDING = 18


class Price(NamedTuple):
    billed_seconds: int | None
    rate: Decimal | None
    amount: Decimal | None
    currency: str
    cost_rate: Decimal | None
    cost_currency: str


def price_of(
    currencies_of_headings: tuple[str, str],
    seconds: int,
    billed: int | None,
    billable: bool,
    currency: str,
    rate: Figure | None,
    amount: Figure | None,
    cost: Figure | None,
    cost_amount: Figure | None,
) -> Price:
    """Raises `ValueError` with the reason why the row has none."""
    named = {currency, *(figure.currency for figure in (rate, amount) if figure)} - {""}
    if len(named) > 1:
        raise ValueError(f"It names more than one currency: {' and '.join(sorted(named))}.")
    currency = named.pop() if named else currencies_of_headings[0]
    if billed is not None and (abs(billed - seconds) <= _ROUNDING or not (billed or billable)):
        billed = None
    if billed and rate and amount:
        billed = _unrounded(billed, rate.value, amount.value)
    # That nothing is charged for non-billable time says nothing of its rate.
    charged = amount if amount and (billable or amount.value) else None
    costed = cost or cost_amount
    return Price(
        billed,
        _hourly(rate, charged, seconds if billed is None else billed),
        amount.value if amount else None,
        currency,
        _hourly(cost, cost_amount, seconds),
        (costed.currency if costed else "") or currencies_of_headings[1] or currency,
    )


def _hourly(rate: Figure | None, amount: Figure | None, seconds: int) -> Decimal | None:
    """A fixed price comes with a rate of 0 or none, and is spread over the row's time."""
    if amount and seconds and not (rate and rate.value):
        return round_to(amount.value * SECONDS_PER_HOUR / seconds, RATE_PLACES)
    return rate.value if rate else None


def _unrounded(billed: int, rate: Decimal, amount: Decimal) -> int:
    """1.33 billed hours are 1:20, if that is what the amount was worked out from."""
    minutes = (billed + 30) // 60 * 60
    if abs(minutes - billed) > _ROUNDING:
        return billed
    return min(billed, minutes, key=lambda seconds: abs(rate * seconds / SECONDS_PER_HOUR - amount))
