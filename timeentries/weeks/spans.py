"""The days that are submitted together.

A submitted or approved week keeps its days. So after the firm changes the week's first day, what is left
of a week beside such a one is a short week of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from invup.models import Firm
from timeentries.filtering.periods import week_start
from timeentries.weeks.models import CLOSED, Week, WeekStatus


class WeekSpan(NamedTuple):
    member_id: int
    first_day: date
    last_day: date
    # Empty until these days are first submitted.
    week: Week | None

    @property
    def status(self) -> str:
        return self.week.status if self.week else WeekStatus.OPEN

    @property
    def closed(self) -> bool:
        return self.status in CLOSED

    @property
    def days(self) -> list[date]:
        return [self.first_day + timedelta(n) for n in range((self.last_day - self.first_day).days + 1)]


def spans_in(firm: Firm, member_ids: Collection[int], days: Collection[date]) -> list[WeekSpan]:
    """For each member, all that makes up the firm's weeks around these days, in order. One query."""
    starts = sorted({week_start(day, firm.week_starts_on) for day in days})
    weeks = defaultdict(list)
    for week in Week.objects.filter(
        firm=firm, member__any=member_ids, last_day__gte=starts[0], first_day__lte=starts[-1] + timedelta(6)
    ):
        weeks[week.member_id].append(week)
    spans = (span for pk in member_ids for start in starts for span in _split(pk, start, weeks[pk]))
    return list(dict.fromkeys(spans))


def span_at(firm: Firm, member_id: int, day: date) -> WeekSpan:
    return next(span for span in spans_in(firm, [member_id], [day]) if day in span.days)


def _split(member_id: int, start: date, weeks: Sequence[Week]) -> Iterator[WeekSpan]:
    def closed_week_at(day: date) -> Week | None:
        return next((w for w in weeks if w.status in CLOSED and w.first_day <= day <= w.last_day), None)

    for closed, run in groupby((start + timedelta(n) for n in range(7)), closed_week_at):
        if closed:
            yield WeekSpan(member_id, closed.first_day, closed.last_day, closed)
        else:
            days = list(run)
            yield WeekSpan(
                member_id, days[0], days[-1], next((w for w in weeks if w.first_day == days[0]), None)
            )
