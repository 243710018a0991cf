"""The steps from the opening balance to the closing one, as bars that each begin where the last ended."""

from decimal import Decimal
from typing import NamedTuple

from invoicing.ledger.figures import ADJUSTMENTS, Figure
from invoicing.ledger.queries import BALANCES, Roll
from invup.money import ZERO, Money
from reports.wip.forms import FIGURES


class Step(NamedTuple):
    name: str
    label: str
    change: Money
    kind: str
    x: str
    width: str


def waterfall(total: Roll) -> list[Step]:
    names = [
        "opening",
        Figure.WORKED,
        *(each for each in ADJUSTMENTS if total[each]),
        Figure.BILLED,
        "closing",
    ]
    spans: list[tuple[str, Money, Decimal, Decimal]] = []
    reached = ZERO
    for name in names:
        change = -total[name] if name == Figure.BILLED else total[name]
        start = ZERO if name in BALANCES else reached
        reached = start + change.amount
        spans.append((name, change, min(start, reached), max(start, reached)))
    lowest = min(low for _, _, low, _ in spans)
    unit = 100 / ((max(high for _, _, _, high in spans) - lowest) or Decimal(1))
    return [
        Step(
            name,
            "Less billed" if name == Figure.BILLED else FIGURES[name],
            change,
            "rest" if name in BALANCES else "loss" if name in ADJUSTMENTS and change.amount < 0 else "main",
            f"{(low - lowest) * unit:.2f}%",
            # The smallest step still shows.
            f"{max((high - low) * unit, Decimal('0.3') * bool(change)):.2f}%",
        )
        for name, change, low, high in spans
    ]
