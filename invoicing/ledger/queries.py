"""The work-in-progress roll-forward, and what is behind each of its figures."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from itertools import dropwhile
from typing import Any, NamedTuple

from invoicing.ledger.figures import ADJUSTMENTS, BEFORE, PARTIES, Cell, Figure, Movements, adjustments_in
from invoicing.ledger.freezing import Records, changes_since, from_json
from invoicing.ledger.models import Freeze
from invoicing.ledger.movements import frozen_through, live, movements
from invup.db.validation import check_date_order
from invup.models import Firm, Member
from invup.money import ZERO, Money
from invup.roles import Permission

MONTH = "month"
GROUPINGS = ("client", "project", "member", "manager", MONTH)
# Those that are not a `Figure` of their own.
BALANCES = ("opening", "closing")
ALL_ADJUSTMENTS = "adjustments"


@dataclass
class Roll:
    """One row. Opening + worked + adjustments - billed = closing."""

    # An id, None for what has none, or the first day that the period has of a month.
    key: Any
    currency: str
    at_start: Decimal = ZERO
    figures: dict[Figure, Decimal] = field(default_factory=lambda: defaultdict(Decimal))

    def __getitem__(self, name: str) -> Money:
        """One of the `BALANCES`, `ALL_ADJUSTMENTS` or a `Figure`."""
        if name in BALANCES:
            amount = self.at_start + (self.figures.get(Figure.MOVED, ZERO) if name == "closing" else ZERO)
        elif name == ALL_ADJUSTMENTS:
            amount = adjustments_in(self.figures)
        else:
            amount = self.figures.get(Figure(name), ZERO)
        return Money(amount, self.currency)


def roll_forward(
    actor: Member, first: date, last: date, by: str, only: Mapping[str, object] | None = None
) -> list[Roll]:
    """By currency, and months in order. `only` gives values, or None, for parts of a `Cell`."""
    actor.require(Permission.INVOICE)
    check_date_order(first, last)
    starts = [first, *_month_starts(first, last)] if by == MONTH else [first]
    asked = Movements([*starts, last + timedelta(1)], [] if by == MONTH else [f"{by}_id"], only or {})
    moves = movements(actor.firm, asked, frozen_through(actor.firm))
    rolls: dict[tuple[Any, str], Roll] = {}
    for cell, span, figure, amount in moves:
        key = starts[max(span - 1, 0)] if by == MONTH else getattr(cell, f"{by}_id")
        roll = rolls.get((key, cell.currency)) or rolls.setdefault(
            (key, cell.currency), Roll(key, cell.currency)
        )
        if span == BEFORE:
            roll.at_start += amount
        else:
            roll.figures[figure] += amount
    if by != MONTH:
        return sorted(rolls.values(), key=lambda roll: (roll.currency, roll.key or 0))
    return [each for code in sorted({code for _, code in rolls}) for each in _carried(rolls, starts, code)]


def _month_starts(first: date, last: date) -> list[date]:
    months = range(first.year * 12 + first.month, last.year * 12 + last.month)
    return [date(month // 12, month % 12 + 1, 1) for month in months]


def _carried(rolls: Mapping[tuple[Any, str], Roll], starts: list[date], currency: str) -> Iterable[Roll]:
    """From the first month that has anything, as a period can begin long before the firm did."""
    balance = ZERO
    for start in dropwhile(lambda day: (day, currency) not in rolls, starts):
        roll = rolls.get((start, currency)) or Roll(start, currency)
        roll.at_start += balance
        balance = roll["closing"].amount
        yield roll


def total_of(rolls: list[Roll], by: str) -> Roll:
    """The rows share a currency."""
    total = Roll(None, rolls[0].currency)
    total.at_start = rolls[0].at_start if by == MONTH else sum((roll.at_start for roll in rolls), ZERO)
    for roll in rolls:
        for figure, amount in roll.figures.items():
            total.figures[figure] += amount
    return total


class Part(NamedTuple):
    cell: Cell
    figure: Figure
    amount: Decimal


class Behind(NamedTuple):
    total: Money
    parts: list[Part]
    # What the parts lack of the total, because their records have changed since a month was closed.
    changed_since: Money


def behind(actor: Member, first: date, last: date, name: str, only: Mapping[str, object]) -> Behind:
    """The entries, items and documents that make up one figure. `only` names a currency, at least."""
    firm, currency = actor.firm, str(only["currency"])
    rolls = roll_forward(actor, first, last, "client", only) or [Roll(None, currency)]
    total = total_of(rolls, "client")[name]
    if name in BALANCES:
        parts = _in_progress(firm, first - timedelta(1) if name == "opening" else last, only)
    else:
        parts = _moved(firm, first, last, ADJUSTMENTS if name == ALL_ADJUSTMENTS else (Figure(name),), only)
    return Behind(total, parts, total - Money(sum((part.amount for part in parts), ZERO), currency))


def _in_progress(firm: Firm, day: date, only: Mapping[str, object]) -> list[Part]:
    frozen = Freeze.objects.filter(firm=firm, last_day=day).values_list("open_work", flat=True).first()
    if frozen is not None:
        return _parts(from_json(frozen), Figure.MOVED, only)
    moves = live(firm, [day + timedelta(1)], (*PARTIES, "record"), only)
    return [Part(cell, figure, amount) for cell, _, figure, amount in moves]


def _moved(
    firm: Firm, first: date, last: date, figures: tuple[Figure, ...], only: Mapping[str, object]
) -> list[Part]:
    bounds, parts = [first, last + timedelta(1)], []
    # What was billed twice is a difference between entries and documents, so it has no one record.
    whole = {Figure.REBILLED} & {*figures}
    for wanted, apart in (({*figures} - whole - {Figure.CLOSED}, (*PARTIES, "record")), (whole, PARTIES)):
        moves = live(firm, bounds, apart, only) if wanted else ()
        parts += [Part(cell, figure, amount) for cell, _, figure, amount in moves if figure in wanted]
    if Figure.CLOSED in figures:
        freezes = Freeze.objects.filter(firm=firm, first_day__range=(first, last))
        for changes in freezes.values_list("changes", flat=True):
            parts += _parts(from_json(changes), Figure.CLOSED, only)
        if (frozen_to := frozen_through(firm)) and first <= frozen_to + timedelta(1) <= last:
            parts += _parts(changes_since(firm, frozen_to), Figure.CLOSED, only)
    return parts


def _parts(records: Records, figure: Figure, only: Mapping[str, object]) -> list[Part]:
    wants = Movements((), (), only).wants
    return [Part(cell, figure, amount) for cell, amount in records.items() if wants(cell)]
