"""The geometry of charts. Lengths across are percentages, so that a chart stretches and its text does not."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import count
from math import ceil
from typing import NamedTuple

from invup.money import SECONDS_PER_HOUR

# In pixels from the top.
PLOT_TOP, PLOT_BOTTOM = 10, 190
_MOST_LABELS = 7
_MOST_GRID_STEPS = 4


class Stack(NamedTuple):
    """Two lengths of time, one on the other."""

    label: str
    tip: str
    url: str
    lower: int
    upper: int


class Column(NamedTuple):
    stack: Stack
    x: str
    middle: str
    width: str
    # Class, top and height of each part.
    parts: list[tuple[str, str, str]]
    labelled: bool
    # Its label gives way on a narrow screen.
    minor: bool


class ColumnChart(NamedTuple):
    columns: list[Column]
    # Hours, and where their line is.
    grid: list[tuple[int, str]]


def column_chart(stacks: Sequence[Stack]) -> ColumnChart:
    highest = max(stack.lower + stack.upper for stack in stacks) / SECONDS_PER_HOUR
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if step * _MOST_GRID_STEPS >= highest)
    top = step * max(ceil(highest / step), 1)

    def y(seconds: int) -> float:
        return PLOT_BOTTOM - seconds / SECONDS_PER_HOUR / top * (PLOT_BOTTOM - PLOT_TOP)

    slot, every = 100 / len(stacks), ceil(len(stacks) / _MOST_LABELS)
    width = min(slot * 0.7, 12)
    columns = []
    for at, stack in enumerate(stacks):
        spans = [("main", 0, stack.lower), ("rest", stack.lower, stack.lower + stack.upper)]
        parts = [
            (kind, f"{y(high):.1f}", f"{y(low) - y(high):.1f}") for kind, low, high in spans if high > low
        ]
        middle = slot * (at + 0.5)
        across = _percent(middle - width / 2), _percent(middle), _percent(width)
        columns.append(Column(stack, *across, parts, at % every == every // 2, at // every % 2 == 1))
    return ColumnChart(columns, [(h, f"{y(h * SECONDS_PER_HOUR):.1f}") for h in range(0, top + 1, step)])


class Amount(NamedTuple):
    label: str
    text: str
    url: str
    value: int | Decimal


class Bar(NamedTuple):
    amount: Amount
    x: str
    width: str
    negative: bool


def bar_chart(amounts: Sequence[Amount]) -> list[Bar]:
    """Bars run right from zero, or left when they are negative."""
    values = [float(amount.value) for amount in amounts]
    lowest = min([0, *values])
    unit = 100 / ((max([0, *values]) - lowest) or 1)
    return [
        Bar(amount, _percent((min(value, 0) - lowest) * unit), _percent(abs(value) * unit), value < 0)
        for amount, value in zip(amounts, values, strict=True)
    ]


def _percent(value: float) -> str:
    return f"{value:.2f}%"
