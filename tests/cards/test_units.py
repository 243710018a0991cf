from decimal import Decimal

import pytest

from invoicing.cards.units import UNSUPPORTED, chargeable, from_stripe, to_stripe
from invup.currencies import DECIMALS
from invup.money import Money


@pytest.mark.parametrize(
    ("amount", "currency", "units", "charged"),
    [
        ("10.99", "USD", 1099, "10.99"),
        ("500", "JPY", 500, "500"),
        ("5", "ISK", 500, "5"),
        ("5", "UGX", 500, "5"),
        ("10.45", "HUF", 1045, "10.45"),
        ("800.45", "TWD", 80045, "800.45"),
        ("5.120", "KWD", 5120, "5.12"),
        ("5.121", "BHD", 5130, "5.13"),
        ("2000.20", "MGA", 2001, "2001"),
    ],
)
def test_amounts_are_sent_in_stripes_units(amount, currency, units, charged):
    money = Money(Decimal(amount), currency)
    assert to_stripe(money) == units
    assert from_stripe(units, currency.lower()) == chargeable(money) == Money(Decimal(charged), currency)


def test_no_currency_with_more_than_two_decimals_is_left_to_the_usual_rule():
    for code in {code for code, places in DECIMALS.items() if places > 2} - UNSUPPORTED:
        assert to_stripe(Money(1, code)) == 10 ** DECIMALS[code], code
