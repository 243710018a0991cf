"""How many decimals each currency has. Babel's figures are not ISO's, and change between its releases."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

USUAL_DECIMALS = 2

# The minor units of ISO 4217, as of 2026, where they are not two. A firm takes a copy when it is created, so
# a change here reaches only new firms. To give the others a new currency, add it to theirs in a migration.
DECIMALS = {
    **dict.fromkeys(["BIF", "CLP", "DJF", "GNF", "ISK", "JPY", "KMF", "KRW", "PYG"], 0),
    **dict.fromkeys(["RWF", "UGX", "UYI", "VND", "VUV", "XAF", "XOF", "XPF"], 0),
    **dict.fromkeys(["BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"], 3),
    **dict.fromkeys(["CLF", "UYW"], 4),
    # Withdrawn, so ISO no longer lists their minor units. They were billed in whole units.
    **dict.fromkeys(["ADP", "BYR", "ESP", "ITL", "LUF", "MGF", "MRO", "SLL"], 0),
    **dict.fromkeys(["STD", "TMM", "TRL", "ZMK", "ZWD"], 0),
}

_firms_decimals: ContextVar[Mapping[str, int] | None] = ContextVar("currency_decimals", default=None)


def decimals_for_new_firm() -> dict[str, int]:
    return dict(DECIMALS)


def current_decimals() -> Mapping[str, int]:
    """Those of the firm that has been entered, and otherwise the table's."""
    decimals = _firms_decimals.get()
    return DECIMALS if decimals is None else decimals


@contextmanager
def using_decimals(decimals: Mapping[str, int] | None) -> Iterator[None]:
    token = _firms_decimals.set(decimals)
    try:
        yield
    finally:
        _firms_decimals.reset(token)
