from collections import Counter
from decimal import ROUND_HALF_UP, Decimal, localcontext

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invoicing.rules.lines import figures_for
from tests.randomness import examples


@pytest.mark.parametrize(
    ("minutes_at_rates", "currency", "quantity", "unit_price", "amount"),
    [
        ([(750, "150")], "USD", "12.50", "150", "1875.00"),
        ([(480, "150"), (240, "200")], "USD", "1", "2000", "2000.00"),
        ([(40, "135")], "USD", "0.6667", "135", "90.00"),
        ([(15, "90.50")] * 4, "USD", "1.00", "90.50", "90.50"),
        ([(30, "80.25")], "USD", "0.50", "80.25", "40.13"),
        ([(50, "135.03")], "USD", "0.8334", "135.03", "112.53"),
        ([(50, "40.250")], "KWD", "0.83333", "40.250", "33.542"),
        ([(50, "10000")], "JPY", "0.8333", "10000", "8333"),
    ],
)
def test_a_line_is_rounded_once(minutes_at_rates, currency, quantity, unit_price, amount):
    seconds = Counter()
    for minutes, rate in minutes_at_rates:
        seconds[Decimal(rate)] += minutes * 60

    figures = figures_for(seconds, currency)

    assert (str(figures.quantity), figures.unit_price, str(figures.amount)) == (
        quantity,
        Decimal(unit_price),
        amount,
    )


@examples(500)
@given(
    seconds=st.integers(0, 10**7) | st.integers(1, 600).map(lambda minutes: minutes * 60),
    rate=st.decimals(0, 100_000, places=4) | st.decimals(0, 500, places=2),
    currency=st.sampled_from([("JPY", "1"), ("USD", "0.01"), ("KWD", "0.001")]),
)
def test_quantity_times_unit_price_rounds_to_the_amount(seconds, rate, currency):
    code, unit = currency[0], Decimal(currency[1])

    figures = figures_for({rate: seconds}, code)

    with localcontext(prec=60, rounding=ROUND_HALF_UP):
        assert figures.amount == (seconds * rate / 3600).quantize(unit)
        assert (figures.quantity * figures.unit_price).quantize(unit) == figures.amount
    assert figures.unit_price == rate
