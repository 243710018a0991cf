"""The periods of a contract or retainer."""

from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count
from typing import NamedTuple

_MONTHS = {"monthly": 1, "quarterly": 3, "yearly": 12}
UNITS = {"weekly": "week", "monthly": "month", "quarterly": "quarter", "yearly": "year"}


class BillingPeriod(NamedTuple):
    first: date
    last: date


@dataclass(frozen=True)
class Schedule:
    """Each period is counted from the start, so that none drifts after a short month."""

    frequency: str
    starts_on: date
    ends_on: date | None = None

    @property
    def unit(self) -> str:
        return UNITS[self.frequency]

    def periods(self, through: date = date.max) -> Iterator[BillingPeriod]:
        """Those that begin on or before that day. The end date cuts the last one short."""
        for index in count():
            if self._start(index) > min(through, self.ends_on or date.max):
                return
            yield self._span(index)

    def period_of(self, day: date) -> BillingPeriod | None:
        if not self.starts_on <= day <= (self.ends_on or date.max):
            return None
        return self._span(self._index(day))

    def start_of(self, day: date) -> date:
        """The first day of its period, or of the first period if it is earlier. The end plays no part."""
        return self._start(self._index(max(day, self.starts_on)))

    def start_after(self, day: date) -> date:
        """The first day of the period after its own, even if that is past the end."""
        return self._start(self._index(day) + 1)

    def _index(self, day: date) -> int:
        if self.frequency == "weekly":
            return (day - self.starts_on).days // 7
        months = (day.year - self.starts_on.year) * 12 + day.month - self.starts_on.month
        index = months // _MONTHS[self.frequency]
        return index if self._start(index) <= day else index - 1

    def _span(self, index: int) -> BillingPeriod:
        return BillingPeriod(
            self._start(index), min(self._start(index + 1) - timedelta(1), self.ends_on or date.max)
        )

    def _start(self, index: int) -> date:
        if self.frequency == "weekly":
            return self.starts_on + timedelta(weeks=index)
        year, month = divmod(
            self.starts_on.year * 12 + self.starts_on.month - 1 + index * _MONTHS[self.frequency], 12
        )
        return date(year, month + 1, min(self.starts_on.day, monthrange(year, month + 1)[1]))
