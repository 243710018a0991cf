"""Rounds time at day rates up to half or whole days, on its way onto an invoice."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

from django.db.models import Q, Sum
from django.db.models.functions import Coalesce

from invoicing.invoices.models import Link
from invoicing.rules.grouping import Billable
from invup.models import Firm
from invup.money import DayRate
from rates.book import RateBook
from rates.chain import Source
from rates.queries import load_rate_book
from rates.units import DayRounding


class _Workday(NamedTuple):
    member_id: int
    project_id: int
    date: date
    day_seconds: int | None
    # Time that is billed again is rounded afresh.
    is_rebill: bool = False


class DayRounder:
    """Remembers what each workday has been billed, so that its parts add up to one rounding.

    It reads nothing unless it meets a day rate. With a `book`, that says how each project rounds.
    `ignoring` names links whose time is being rounded again.
    """

    def __init__(self, firm: Firm, book: RateBook | None = None, ignoring: Collection[int] = ()) -> None:
        self._firm, self._book, self._ignoring = firm, book, ignoring
        self._roundings: dict[int, DayRounding] = {}
        self._known_dates: set[tuple[int, date]] = set()
        self._worked: Counter[_Workday] = Counter()
        self._billed: Counter[_Workday] = Counter()

    def rounded(self, time: list[Billable]) -> list[Billable]:
        """In the same order. A workday's entries share its rounded time in proportion."""
        places: dict[_Workday, list[int]] = defaultdict(list)
        for place, each in enumerate(time):
            if isinstance(each.rate, DayRate) and each.seconds:
                day = _Workday(
                    each.member_id, each.project_id, each.date, each.rate.day_seconds, each.invoiced
                )
                places[day].append(place)
        if not places:
            return time
        self.read_about(time)
        time = list(time)
        for day, own in places.items():
            shares = self._bill(day, [time[place].seconds for place in own])
            for place, seconds in zip(own, shares, strict=True):
                time[place] = time[place]._replace(seconds=seconds)
        return time

    def read_about(self, time: Sequence[Billable]) -> None:
        """Asked about all time at the start, it need not read again for each draft."""
        dates = {(each.project_id, each.date) for each in time if isinstance(each.rate, DayRate)}
        if project_ids := {pk for pk, _ in dates} - self._roundings.keys():
            book = self._book or load_rate_book(self._firm, member_ids=[], project_ids=project_ids)
            self._roundings |= {pk: DayRounding(book.projects[pk].days.day_rounding) for pk in project_ids}
        dates = {each for each in dates if self._roundings[each[0]] is not DayRounding.EXACT}
        if dates := dates - self._known_dates:
            self._known_dates |= dates
            self._read_billed(dates)

    def _read_billed(self, dates: set[tuple[int, date]]) -> None:
        links = Link.objects.filter(
            firm=self._firm,
            entry__project__any={pk for pk, _ in dates},
            entry__date__range=(min(day for _, day in dates), max(day for _, day in dates)),
            day_seconds__isnull=False,
            released=False,
            is_rebill=False,
        ).exclude(Q(pk__in=self._ignoring) | Q(source=Source.NON_BILLABLE))
        sums = links.values_list("entry__member", "entry__project", "date", "day_seconds").annotate(
            worked=Sum(Coalesce("reviewed_seconds", "entry__billed_seconds", "entry__seconds")),
            billed=Sum("seconds"),
        )
        for *where, worked, billed in sums:
            day = _Workday(*where)
            if (day.project_id, day.date) in dates:
                self._worked[day], self._billed[day] = worked, billed

    def _bill(self, day: _Workday, parts: list[int]) -> list[int]:
        rounding, whole = self._roundings[day.project_id], sum(parts)
        if rounding is DayRounding.EXACT:
            return parts
        assert day.day_seconds is not None
        self._worked[day] += whole
        due = max(rounding.of(self._worked[day], day.day_seconds) - self._billed[day], 0)
        self._billed[day] += due
        reached = [due * running // whole for running in accumulate(parts, initial=0)]
        return [after - before for before, after in pairwise(reached)]
