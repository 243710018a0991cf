from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

from invup.refusals import Refusal
from invup.tenancy.context import inside_firm
from rates.exchange.converter import Converter, Exchange, Quote
from rates.exchange.queries import load_converter, required_rates
from tests.exchange.support import FRIDAY, MONDAY, enter

SATURDAY = FRIDAY + timedelta(1)
CONVERTER = Converter(
    Quote(day, base, currency, Decimal(units))
    for day, base, units, currency in [
        (FRIDAY, "EUR", "1.25", "USD"),
        (FRIDAY, "EUR", "0.875", "GBP"),
        (FRIDAY, "EUR", "180", "JPY"),
        (FRIDAY, "GBP", "1.27", "USD"),
        (SATURDAY, "CHF", "1.1", "EUR"),
        (MONDAY, "EUR", "1.2", "USD"),
        (MONDAY, "EUR", "0.9", "GBP"),
    ]
)


@pytest.mark.parametrize(
    ("source", "target", "days_after_friday", "expected"),
    [
        ("EUR", "USD", 0, (Fraction(5, 4), FRIDAY)),
        ("USD", "EUR", 2, (Fraction(4, 5), FRIDAY)),
        ("GBP", "JPY", 0, (Fraction(1440, 7), FRIDAY)),
        ("GBP", "USD", 0, (Fraction(127, 100), FRIDAY)),
        ("USD", "GBP", 2, (Fraction(100, 127), FRIDAY)),
        ("GBP", "USD", 3, (Fraction(4, 3), MONDAY)),
        ("CHF", "USD", 3, (Fraction(132, 100), SATURDAY)),
        ("EUR", "JPY", 6, (180, FRIDAY)),
        ("EUR", "JPY", 7, None),
        ("USD", "JPY", 7, None),
        ("EUR", "USD", -1, None),
        ("SEK", "USD", 0, None),
        ("SEK", "SEK", 0, (1, FRIDAY)),
    ],
)
def test_the_rate_between_two_currencies(source, target, days_after_friday, expected):
    assert CONVERTER.rate(source, target, FRIDAY + timedelta(days_after_friday)) == expected


def test_an_amount_is_converted_without_rounding():
    assert CONVERTER.convert(Decimal(100), "GBP", "USD", MONDAY) == Fraction(400, 3)
    assert CONVERTER.convert(Decimal(0), "GBP", "USD", MONDAY) == 0
    assert CONVERTER.convert(Decimal(100), "SEK", "USD", MONDAY) is None


@pytest.mark.parametrize(
    ("factor", "printed"),
    [("4/3", "1.33333"), ("20082.05", "20082.05"), ("1/20082", "0.0000497958"), ("10000000/3", "3333333")],
)
def test_a_printed_rate_is_short(factor, printed):
    assert f"{Exchange(Fraction(factor), MONDAY).short_factor:f}" == printed


def test_one_query_loads_the_firms_own_rates(firm, admin, outsider, django_assert_num_queries):
    enter(admin, "EUR", "1.25", "USD", FRIDAY - timedelta(6))
    enter(admin, "EUR", "0.5", "GBP", FRIDAY)
    with inside_firm(outsider.firm_id):
        enter(outsider, "EUR", "9", "USD", FRIDAY)
    with django_assert_num_queries(1):
        converter = load_converter(firm, ["GBP", "USD"], FRIDAY, MONDAY)
        assert converter.convert(Decimal(2), "GBP", "USD", FRIDAY) == 5
        assert converter.rate("GBP", "USD", SATURDAY) is None


def test_a_refusal_names_each_currency_and_the_date(firm, admin):
    enter(admin, "EUR", "1.2", "USD")
    enter(admin, "EUR", "0.9", "GBP", MONDAY - timedelta(7))
    with pytest.raises(Refusal) as refusal:
        required_rates(firm, ["EUR", "GBP", "JPY"], "USD", MONDAY)
    assert refusal.value.message == (
        "There is no exchange rate from GBP to USD for Mar 30, 2026: "
        "the latest for GBP, of Mar 23, 2026, is a week old or more. "
        "There is no exchange rate from JPY to USD for Mar 30, 2026. Add a rate, or choose another date."
    )
