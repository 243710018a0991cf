"""The roll-forward's amounts: frozen for closed months, and read from the books for the rest."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import connection
from django.db.models import Max, Sum

from invoicing.ledger.figures import BEFORE, PARTIES, Cell, Figure, Movements, adjustments_in
from invoicing.ledger.managers import FIRST_MANAGERS
from invoicing.ledger.models import Freeze, FrozenFigure
from invoicing.ledger.work import add_items, add_time
from invup.models import Firm
from invup.money import ZERO

_STEPS = {
    Figure.REVIEWS: "review",
    Figure.ROUNDING: "rounding",
    Figure.EDITS: "edit",
    Figure.RETAINERS: "retainer",
    Figure.FEES: "fee",
    Figure.DISCOUNTS: "discount",
    Figure.CREDITS: "credit",
    Figure.BILLED: "amount",
}
_ALLOCATIONS = f"""
    SELECT {{cell}}, width_bucket(dated_on, %(bounds)s), kind = 'deposit', work_currency,
           sum(cleared), sum(work_cleared), {", ".join(f"sum({column})" for column in _STEPS.values())}
    FROM invoicing_allocation AS own LEFT JOIN {FIRST_MANAGERS} AS manager USING (project_id)
    WHERE firm_id = %(firm)s AND dated_on >= %(first)s AND dated_on < %(end)s
    GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
"""
_CELL = {
    "client_id": "client_id",
    "project_id": "project_id",
    "member_id": "own.member_id",
    "manager_id": "manager.member_id",
    "record": "'document ' || document_id",
    "currency": "currency",
}


def frozen_through(firm: Firm) -> date | None:
    last: date | None = Freeze.objects.filter(firm=firm).aggregate(last=Max("last_day"))["last"]
    return last


def movements(firm: Firm, moves: Movements, frozen_to: date | None) -> Movements:
    """Fills `moves`. What has changed in closed months since shows on the first day after them."""
    if frozen_to is None or (first_open := frozen_to + timedelta(1)) < moves.bounds[0]:
        return live(firm, moves.bounds, moves.apart, moves.only)
    _add_frozen(firm, moves)
    if first_open >= moves.bounds[-1]:
        return moves
    changes: dict[Cell, Decimal] = defaultdict(Decimal)
    for cell, _, figure, amount in moves:
        if figure is Figure.MOVED:
            changes[cell] -= amount
    start = moves.span_of(first_open)
    for cell, span, figure, amount in live(
        firm, [first_open, *moves.bounds[start:]], moves.apart, moves.only
    ):
        if span == BEFORE:
            changes[cell] += amount
        else:
            moves.add(cell, start + span - 1, figure, amount)
    for cell, change in changes.items():
        moves.add(cell, start, Figure.CLOSED, change)
        moves.add(cell, start, Figure.MOVED, change)
    return moves


def live(firm: Firm, bounds: Sequence[date], apart: Collection[str], only: Mapping[str, object]) -> Movements:
    """As the books stand now, whatever is closed."""
    moves = Movements(bounds, apart, only)
    add_time(firm, moves)
    add_items(firm, moves)
    _add_allocations(firm, moves)
    if "record" not in apart:
        _add_rebilled(moves)
    return moves


def _add_allocations(firm: Firm, moves: Movements) -> None:
    values: dict[str, Any] = {
        "firm": firm.pk,
        "first": moves.bounds[0],
        "end": moves.bounds[-1],
        "bounds": list(moves.bounds),
    }
    with connection.cursor() as cursor:
        cursor.execute(_ALLOCATIONS.format(cell=moves.columns(**_CELL)), values)
        rows = cursor.fetchall()
    for row in rows:
        cell, (span, is_deposit, work_currency, cleared, work_cleared, *steps) = Cell._make(row[:6]), row[6:]
        if is_deposit:
            moves.add(cell, span, Figure.DEPOSITS, steps[-1])
            continue
        for figure, amount in zip(_STEPS, steps, strict=True):
            moves.add(cell, span, figure, amount)
        if work_currency != cell.currency:
            moves.add(cell, span, Figure.CONVERTED, cleared)
            moves.add(cell._replace(currency=work_currency), span, Figure.CONVERTED, -work_cleared)


def _add_rebilled(moves: Movements) -> None:
    """What documents cleared, less what really left the work in progress.

    They differ for work on two invoices at once, and for work that was changed after an invoice let it go.
    `verify` checks that they agree for all other work.
    """
    for (_, span), own in moves.amounts.items():
        if span != BEFORE:
            explained = own.get(Figure.WORKED, ZERO) + adjustments_in(own) - own.get(Figure.BILLED, ZERO)
            own[Figure.REBILLED] = own.get(Figure.MOVED, ZERO) - explained


def _add_frozen(firm: Firm, moves: Movements) -> None:
    """Whole months are summed by the database. Only one that a bound divides is read day by day."""
    first, end = moves.bounds[0], moves.bounds[-1]
    divided = {day.replace(day=1) for day in moves.bounds if day.day > 1}
    names = [name for name in (*PARTIES, "currency") if moves.is_apart(name)]
    rows = FrozenFigure.objects.filter(firm=firm, month__lt=end, **moves.only)

    def cell_of(values: Sequence[Any]) -> Cell:
        known = dict(zip(names, values, strict=True))
        return Cell._make(map(known.get, Cell._fields))

    whole = rows.exclude(month__in=divided)
    earlier = whole.filter(month__lt=first, figure=Figure.MOVED)
    for *own, amount in earlier.values_list(*names).annotate(sum=Sum("amount")):
        moves.add(cell_of(own), BEFORE, Figure.MOVED, amount)
    within = whole.filter(month__gte=first).values_list(*names, "month", "figure")
    for *own, month, figure, amount in within.annotate(sum=Sum("amount")):
        moves.add(cell_of(own), moves.span_of(month), Figure(figure), amount)
    for *own, month, figure, days in rows.filter(month__in=divided).values_list(
        *names, "month", "figure", "days"
    ):
        for day, amount in days.items():
            moves.add(
                cell_of(own), moves.span_of(month.replace(day=int(day))), Figure(figure), Decimal(amount)
            )
