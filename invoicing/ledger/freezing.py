"""Keeps the roll-forward of closed months as it was."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Min

from invoicing.ledger.figures import BEFORE, PARTIES, Cell, Figure, Movements
from invoicing.ledger.models import Allocation, Freeze, FrozenFigure
from invoicing.ledger.movements import frozen_through, live, movements
from invup.models import Firm
from invup.money import ZERO
from rates.models import Milestone
from timeentries.expenses.models import Expense
from timeentries.filtering.periods import month_of
from timeentries.models import Entry

# A first closing can take in years, which are read one at a time.
_DAYS_AT_ONCE = 366
_DATED: dict[Any, str] = {Entry: "date", Expense: "date", Milestone: "completed_on", Allocation: "dated_on"}

Records = dict[Cell, Decimal]


@transaction.atomic
def freeze_month(firm: Firm, month: date) -> None:
    """Takes in every day not yet frozen, to the end of this month. The caller holds the closing lock."""
    _, start, last = month_of(month)
    assert start
    assert last
    frozen_to = frozen_through(firm)
    if frozen_to and frozen_to >= last:
        return
    first = frozen_to + timedelta(1) if frozen_to else _first_month(firm, start)
    freeze = Freeze.objects.create(
        firm=firm,
        first_day=first,
        last_day=last,
        open_work=_as_json(open_work(firm, last)),
        changes=_as_json(changes_since(firm, frozen_to) if frozen_to else {}),
    )
    while first <= last:
        end = min((first + timedelta(_DAYS_AT_ONCE)).replace(day=1), last + timedelta(1))
        days = [first + timedelta(count) for count in range((end - first).days + 1)]
        _store(freeze, movements(firm, Movements(days, PARTIES), first - timedelta(1)))
        first = end


def thaw_month(firm: Firm, month: date) -> None:
    """Undoes the closing of this month, and of any later one."""
    freezes = Freeze.objects.filter(firm=firm, last_day__gte=month)
    FrozenFigure.objects.filter(firm=firm, freeze__in=freezes).delete()
    freezes.only("id").delete()


def open_work(firm: Firm, day: date) -> Records:
    """Each entry and item that was in progress at the end of the day, as the books stand now."""
    after = day + timedelta(1)
    return {cell: amount for cell, _, _, amount in live(firm, [after], (*PARTIES, "record"), {})}


def changes_since(firm: Firm, frozen_to: date) -> Records:
    """How each record that was in progress at the last closing, or now would have been, has changed."""
    then = from_json(Freeze.objects.values_list("open_work", flat=True).get(firm=firm, last_day=frozen_to))
    now = open_work(firm, frozen_to)
    return {cell: change for cell in now | then if (change := now.get(cell, ZERO) - then.get(cell, ZERO))}


def from_json(rows: list[list[Any]]) -> Records:
    return {Cell._make(row[:-1]): Decimal(row[-1]) for row in rows}


def _as_json(records: Mapping[Cell, Decimal]) -> list[list[Any]]:
    return [[*cell, str(amount)] for cell, amount in records.items()]


def _first_month(firm: Firm, latest: date) -> date:
    days = (model.objects.filter(firm=firm).aggregate(day=Min(name))["day"] for model, name in _DATED.items())
    return min([latest, *filter(None, days)]).replace(day=1)


def _store(freeze: Freeze, moves: Movements) -> None:
    months: dict[tuple[Cell, date, Figure], dict[int, Decimal]] = defaultdict(dict)
    for cell, span, figure, amount in moves:
        if span != BEFORE:
            day = moves.bounds[span - 1]
            months[cell, day.replace(day=1), figure][day.day] = amount
    rows = (
        FrozenFigure(
            firm_id=freeze.firm_id,
            freeze=freeze,
            month=month,
            figure=figure,
            amount=sum(days.values()),
            days={day: str(amount) for day, amount in days.items()},
            **{name: getattr(cell, name) for name in (*PARTIES, "currency")},
        )
        for (cell, month, figure), days in months.items()
    )
    FrozenFigure.objects.bulk_create(rows, batch_size=2000)
