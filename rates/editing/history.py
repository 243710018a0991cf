"""Rewrites one rate's history from a day on, leaving every earlier day, and the other rate, as it was.

Bill and cost share rows, as a scope has one row for each first day. So the rows are taken apart into a
history for each, one of those is changed, and they are put together again.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from rates.book import Kind, RateRow

UNSAVED = 0
KINDS: tuple[Kind, Kind] = ("bill_rate", "cost_rate")
ONE_DAY = timedelta(days=1)


class RateSpan(NamedTuple):
    rate: Decimal
    last: date


# By first day. Open ends are date.min and date.max.
History = dict[date, RateSpan]


def rows_with_rate(
    rows: Sequence[RateRow],
    blank: RateRow,
    kind: Kind,
    rate: Decimal | None,
    starting: date | None,
    through: date | None,
) -> list[RateRow]:
    """`rows` and `blank` have one scope, currency and unit. A row whose first day survives keeps its id."""
    histories = {each: _history_of(rows, each) for each in KINDS}
    first = starting or date.min
    if rate is None:
        histories[kind] = _ended(histories[kind], first)
    else:
        new = RateSpan(rate, _last_day_kept(histories[kind], starting, through))
        histories[kind] = _repriced(histories[kind], new, first, max(first, through or first))
    bill, cost = histories["bill_rate"], histories["cost_rate"]
    _align(bill, cost)
    ids = {row.effective_from or date.min: row.id for row in rows}
    result = []
    for day in sorted(bill.keys() | cost.keys()):
        last = (bill.get(day) or cost[day]).last
        result.append(
            blank._replace(
                id=ids.get(day, UNSAVED),
                bill_rate=bill[day].rate if day in bill else None,
                cost_rate=cost[day].rate if day in cost else None,
                effective_from=None if day == date.min else day,
                effective_to=None if last == date.max else last,
            )
        )
    return result


def _history_of(rows: Sequence[RateRow], kind: Kind) -> History:
    return {
        row.effective_from or date.min: RateSpan(getattr(row, kind), row.effective_to or date.max)
        for row in rows
        if getattr(row, kind) is not None
    }


def _ended(history: History, first: date) -> History:
    return {
        day: RateSpan(span.rate, min(span.last, first - ONE_DAY))
        for day, span in history.items()
        if day < first
    }


def _in_force(history: History, day: date) -> date | None:
    """The first day of the span that wins on that day."""
    return max((first for first, span in history.items() if first <= day <= span.last), default=None)


def _last_day_kept(history: History, starting: date | None, through: date | None) -> date:
    """That of the rate being corrected: the one in force on `through`, else the one with this first day."""
    corrected = _in_force(history, through) if through else starting
    if corrected is None or corrected not in history or history[corrected].last < (starting or date.min):
        return date.max
    return history[corrected].last


def _repriced(history: History, new: RateSpan, first: date, through: date) -> History:
    """The old rate stays open-ended beneath the new one, so that deleting a rise leaves no gap."""
    replaced = {day: span for day, span in history.items() if first <= day <= through}
    result = {day: span for day, span in history.items() if day not in replaced}
    earlier = [day for day in result if day < first]
    if not earlier or result[max(earlier)] != new:
        result[first] = new
    # A replaced rate that would have resumed after the new one's last day still does.
    for day in sorted({span.last + ONE_DAY for span in history.values() if new.last <= span.last < date.max}):
        if (resumed := _in_force(history, day)) in replaced:
            result[day] = replaced[resumed]
    return result


def _align(bill: History, cost: History) -> None:
    """Spans with one first day share a row, and so need one last day. The longer is split."""
    while clashes := [day for day in bill.keys() & cost.keys() if bill[day].last != cost[day].last]:
        first = min(clashes)
        shorter, longer = sorted((bill, cost), key=lambda history: history[first].last)
        _split(longer, first, shorter[first].last)


def _split(history: History, first: date, last: date) -> None:
    span = history[first]
    # The rest resumes only once no later span is in force, or its new first day would outrank that span.
    hidden_until = last
    for day in sorted(history):
        if day > first and (day - hidden_until).days <= 1:
            hidden_until = max(hidden_until, history[day].last)
    history[first] = RateSpan(span.rate, last)
    if hidden_until < span.last:
        history[hidden_until + ONE_DAY] = span
