"""A line in one currency, on an invoice in another."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from django.utils.translation import gettext as _

from invoicing.rules.lines import Figures, at_one_price, lump, quantity_at, shortest_factor
from invup.money import (
    MAX_RATE,
    RATE_PLACES,
    decimal_places,
    exact_value,
    multiply,
    round_money,
    round_to,
    trim,
)
from invup.text import formats
from rates.exchange.converter import Exchange
from rates.models import equation


class Target(NamedTuple):
    """The invoice's currency, and the rate into it from each of the others."""

    currency: str
    rates: Mapping[str, Exchange]


class Conversion(NamedTuple):
    """A line has a column for each of these."""

    source_currency: str
    source_amount: Decimal
    exchange_rate: Decimal
    exchange_date: date

    def note(self, amount: Decimal, currency: str) -> str:
        """The source amount is left out once the line has been edited, or partly credited."""
        source = self.source_currency
        if multiply(self.source_amount, self.exchange_rate, currency) == amount:
            source = f"{formats.price(self.source_amount, source)} {source}"
        rate = equation(self.source_currency, self.exchange_rate, currency)
        note = _("Converted from {amount} at {rate} (rate of {day})")
        return note.format(amount=source, rate=rate, day=formats.day(self.exchange_date))


def convert_time(
    seconds_by_rate: Mapping[Decimal, int], source: str, target: Target
) -> tuple[Figures, Conversion]:
    """Rounded once, on the exact sum times the rate as it is printed."""
    exchange, currency = target.rates[source], target.currency
    factor = exchange.short_factor
    worth = exact_value((seconds, rate) for rate, seconds in seconds_by_rate.items())
    amount = round_money(worth * Fraction(factor), currency)
    shown = shortest_factor(worth, factor, amount, currency, least_places=decimal_places(source))
    conversion = Conversion(source, shown or round_money(worth, source), factor, exchange.day)
    if measured := at_one_price(seconds_by_rate):
        exact, unit, rate = measured
        for price in _prices_near(Fraction(rate) * Fraction(factor), currency):
            if (quantity := quantity_at(exact, price, amount, currency)) is not None:
                return Figures(quantity, unit, price, amount), conversion
    return lump(amount), conversion


def convert_amount(worth: Decimal, source: str, target: Target) -> tuple[Figures, Conversion]:
    exchange = target.rates[source]
    amount = multiply(worth, exchange.short_factor, target.currency)
    return lump(amount), Conversion(source, worth, exchange.short_factor, exchange.day)


def _prices_near(exact: Fraction, currency: str) -> list[Decimal]:
    """A unit price has four decimals, and over many hours the nearest can be a cent out."""
    scaled = exact * 10**RATE_PLACES
    sides = (Decimal(side(scaled)).scaleb(-RATE_PLACES) for side in (floor, ceil))
    prices = dict.fromkeys([round_to(exact, RATE_PLACES), *sides])
    return [trim(price, decimal_places(currency)) for price in prices if price <= MAX_RATE]
