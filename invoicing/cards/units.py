"""Amounts as Stripe counts them, which is not always in ISO's minor units (docs.stripe.com/currencies)."""

from decimal import ROUND_CEILING, Decimal

from invup.money import Money

# The decimals that Stripe's whole number stands for, where they are not two. HUF and TWD have two: their
# special rule is for payouts only.
_DECIMALS = {
    **dict.fromkeys(["BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA"], 0),
    **dict.fromkeys(["PYG", "RWF", "VND", "VUV", "XAF", "XOF", "XPF"], 0),
    **dict.fromkeys(["BHD", "JOD", "KWD", "OMR", "TND"], 3),
}
# That number must be a multiple of this. ISK and UGX are sent with two decimals, which are always 00.
_STEPS = {"ISK": 100, "UGX": 100, **{code: 10 for code, places in _DECIMALS.items() if places == 3}}
# Stripe documents no unit for these, and two decimals would be a guess.
UNSUPPORTED = frozenset({"CLF", "IQD", "LYD", "UYI", "UYW"})


def to_stripe(money: Money) -> int:
    """Rounded up to what Stripe can charge, so that paying it leaves nothing owed."""
    step = _STEPS.get(money.code, 1)
    units = money.amount.scaleb(_DECIMALS.get(money.code, 2))
    return int((units / step).to_integral_value(ROUND_CEILING)) * step


def from_stripe(units: int, currency: str) -> Money:
    code = currency.upper()
    return Money(Decimal(units).scaleb(-_DECIMALS.get(code, 2)), code)


def chargeable(money: Money) -> Money:
    return from_stripe(to_stripe(money), money.code)
