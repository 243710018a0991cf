from invup.money import decimal_places

MAX_DECIMALS = 2
# Current in ISO 4217, but missing from the standard's copy of it.
_NOT_LISTED = ("STN", "XAD")


def is_listed(currency: str) -> bool:
    from iso4217 import Currency

    return currency not in _NOT_LISTED and any(known.code == currency for known in Currency)


def can_state(currency: str) -> bool:
    return is_listed(currency) and decimal_places(currency) <= MAX_DECIMALS
