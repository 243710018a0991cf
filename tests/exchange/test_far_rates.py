"""The page asks before it saves a rate that is far from the last one."""

from datetime import date
from decimal import Decimal

import pytest

from rates.exchange.services import set_exchange_rate
from rates.models import ExchangeRate


@pytest.fixture(autouse=True)
def _rates_of_january(admin):
    for currency, units in [("USD", "1.20"), ("GBP", "0.80")]:
        set_exchange_rate(actor=admin, day=date(2026, 1, 5), currency=currency, units=Decimal(units))


@pytest.mark.parametrize(
    ("typed", "day", "last"),
    [
        ("EUR 1168 USD", "2026-03-30", "1 EUR = 1.2 USD"),
        ("EUR 0.12 USD", "2025-12-01", "1 EUR = 1.2 USD"),
        ("USD 1.2 EUR", "2026-03-30", "1 USD = 0.833333 EUR"),
        ("GBP 15 USD", "2026-03-30", "1 GBP = 1.5 USD"),
        ("EUR 1.3 USD", "2026-03-30", None),
        ("EUR 390 HUF", "2026-03-30", None),
    ],
)
def test_a_far_rate_is_saved_only_once_confirmed(firm, as_, admin, typed, day, last):
    browser, url = as_(admin), firm.url("exchange:set")
    data = dict(zip(("base", "units", "currency"), typed.split(), strict=True), day=day)
    response = browser.post(url, data)
    if last:
        assert ExchangeRate.objects.count() == 2
        assert f"{last}, of Jan 5, 2026" in response.text
        assert "Save it anyway" in response.text
        browser.post(url, data | {"confirmed": "on"})
    assert ExchangeRate.objects.get(day=day).units == Decimal(data["units"])


def test_a_program_is_not_asked(admin):
    rate = set_exchange_rate(actor=admin, day=date(2026, 1, 6), currency="USD", units=Decimal(1168))
    assert rate.units == 1168
