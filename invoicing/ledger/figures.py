"""The figures of the roll-forward, and the table in which they are gathered."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import models

from invup.money import ZERO


class Figure(models.TextChoices):
    WORKED = "worked", "Worked"
    WRITE_DOWNS = "write_downs", "Write-downs"
    REVIEWS = "reviews", "Changes in review"
    ROUNDING = "rounding", "Rounding"
    EDITS = "edits", "Edited lines"
    DISCOUNTS = "discounts", "Discounts"
    CREDITS = "credits", "Credits"
    RETAINERS = "retainers", "Retainers"
    FEES = "fees", "Fees and typed lines"
    CONVERTED = "converted", "Billed in another currency"
    ELSEWHERE = "invoiced_elsewhere", "Invoiced elsewhere"
    AHEAD = "billed_ahead", "Billed ahead of the work"
    REBILLED = "rebilled", "Billed twice, or changed once released"
    CLOSED = "closed_months", "Changes to closed months"
    BILLED = "billed", "Billed"
    DEPOSITS = "deposits", "Deposits invoiced, less deducted"
    # What joined or left the work in progress. It is read from the work, not added up from the others.
    MOVED = "moved", "Work in progress"


ADJUSTMENTS = tuple(
    each for each in Figure if each not in (Figure.WORKED, Figure.BILLED, Figure.DEPOSITS, Figure.MOVED)
)


class Cell(NamedTuple):
    """Whose a figure is. What was not asked to be kept apart is None."""

    client_id: int | None
    project_id: int | None
    member_id: int | None
    manager_id: int | None
    # As "entry 12", "expense 3", "milestone 4" or "document 7".
    record: str | None
    currency: str


PARTIES = ("client_id", "project_id", "member_id", "manager_id")
BEFORE = 0


@dataclass
class Movements:
    """Amounts by cell and span of days.

    Span 1 runs from the first of the `bounds` to the day before the second, and so on. Span `BEFORE` holds
    only the work in progress at the start.
    """

    bounds: Sequence[date]
    # The names of the parts of a cell to keep apart, and values that some of those must have.
    apart: Collection[str]
    only: Mapping[str, object] = field(default_factory=dict)
    amounts: dict[tuple[Cell, int], dict[Figure, Decimal]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(Decimal))
    )

    @property
    def spans(self) -> range:
        return range(1, len(self.bounds))

    def span_of(self, day: date) -> int:
        return bisect_right(self.bounds, day)

    def is_apart(self, name: str) -> bool:
        return name == "currency" or name in self.apart or name in self.only

    def narrowed(self, cell: Cell) -> Cell:
        return Cell._make(value if self.is_apart(name) else None for name, value in cell._asdict().items())

    def columns(self, **sql: str) -> str:
        """A cell's columns, from the SQL for each."""
        return ", ".join(
            f"{sql[name] if self.is_apart(name) else 'NULL::bigint'} AS {name}" for name in Cell._fields
        )

    def wants(self, cell: Cell) -> bool:
        return not self.only or all(getattr(cell, name) == value for name, value in self.only.items())

    def add(self, cell: Cell, span: int, figure: Figure, amount: Decimal) -> None:
        counts = span < len(self.bounds) and (span != BEFORE or figure is Figure.MOVED)
        if amount and counts and self.wants(cell):
            self.amounts[cell, span][figure] += amount

    def __iter__(self) -> Iterator[tuple[Cell, int, Figure, Decimal]]:
        for (cell, span), figures in self.amounts.items():
            yield from ((cell, span, figure, amount) for figure, amount in figures.items() if amount)


def adjustments_in(figures: Mapping[Figure, Decimal]) -> Decimal:
    return sum((amount for figure, amount in figures.items() if figure in ADJUSTMENTS), ZERO)
