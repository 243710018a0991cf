"""Drafts that have not been made yet, and what they come to."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import chain
from operator import attrgetter
from typing import NamedTuple, TypeVar

from invoicing.rules.grouping import Billable, PlannedLine
from invoicing.rules.items import Item
from invoicing.sources.registry import count_items
from invup.money import SECONDS_PER_HOUR, ZERO, DayRate, per_hour, round_to, share_out
from rates.chain import Source
from timeentries.pricing import Totals
from timeentries.retainers.schedule import BillingPeriod

Key = TypeVar("Key", bound=Hashable)
_SECONDS, _DAY = attrgetter("seconds"), attrgetter("date")
# Of a sum of entries: the part's first day, its entries and its seconds.
Part = tuple[date, int, int]


class Piece(NamedTuple):
    """What a `Billable` stands for: one entry, or several that are billed alike and were summed."""

    # The same whatever the rates.
    key: Hashable
    entries: int
    awaits_approval: bool
    # Its contract takes only the member's or the firm's rate.
    needs_base_rate: bool = False
    # Empty for a single entry.
    parts: Sequence[Part] = ()


class ExpectedRun(NamedTuple):
    contract_id: int
    # None for time that waits for no particular period.
    period: BillingPeriod | None
    # Its earlier invoice was deleted or voided.
    is_again: bool = False


@dataclass(frozen=True)
class Expected:
    """One source's lines on a draft. Without a run, the draft is the wizard's."""

    client_id: int | None
    currency: str
    lines: Sequence[PlannedLine]
    # By `Billable.id`.
    pieces: Mapping[int, Piece]
    run: ExpectedRun | None = None
    # Cannot be billed yet.
    waiting: Sequence[Billable] = ()
    waiting_items: Sequence[Item] = ()

    @property
    def amount(self) -> Decimal:
        """Before tax."""
        return sum((line.figures.amount for line in self.lines), ZERO)

    @property
    def time(self) -> Iterator[Billable]:
        return chain.from_iterable(line.entries for line in self.lines)

    @property
    def items(self) -> Iterator[Item]:
        return chain.from_iterable(line.items for line in self.lines)

    def amounts_by(self, key: Callable[[Billable], Key], otherwise: Key) -> dict[Key, Decimal]:
        """Shares each line out by the value of its time. A line with no time goes to `otherwise`."""

        def values_of(line: PlannedLine) -> dict[Key, Decimal]:
            values: dict[Key, Decimal] = defaultdict(Decimal)
            for each in line.entries:
                values[key(each)] += each.seconds * _weight(each.rate)
            return values

        return self._shared_out(values_of, otherwise)

    def amounts_by_day(self, key: Callable[[date], Key], otherwise: Key) -> dict[Key, Decimal]:
        """As `amounts_by`, but it looks into sums. They must be dated by something as fine as the key."""

        def values_of(line: PlannedLine) -> dict[Key, Decimal]:
            values: dict[Key, Decimal] = defaultdict(Decimal)
            for each in line.entries:
                weight = _weight(each.rate)
                for day, _, seconds in self.pieces[each.id].parts or [(each.date, 1, each.seconds)]:
                    values[key(day)] += seconds * weight
            for item in line.items:
                values[key(item.date)] += item.amount
            return values

        return self._shared_out(values_of, otherwise)

    def _shared_out(
        self, values_of: Callable[[PlannedLine], dict[Key, Decimal]], otherwise: Key
    ) -> dict[Key, Decimal]:
        parts: dict[Key, Decimal] = defaultdict(Decimal)
        for line in self.lines:
            values = values_of(line)
            if whole := sum(values.values()):
                for part, value in values.items():
                    parts[part] += line.figures.amount * value / whole
            else:
                parts[next(iter(values), otherwise)] += line.figures.amount
        return dict(zip(parts, share_out(self.amount, list(parts.values()), self.currency), strict=True))


def _weight(rate: Decimal) -> Decimal:
    """Of a second, in sharing out an amount that is already known."""
    return round_to(per_hour(rate), 12) if isinstance(rate, DayRate) else rate


def whole_seconds(time: Billable) -> int:
    """With the part that a retainer's fee covers."""
    return time.seconds + (time.covered if time.is_overage else 0)


def is_covered(time: Billable) -> bool:
    """By a retainer's fee, all of it."""
    return bool(time.covered) and not time.is_overage


def lacks_a_rate(time: Billable) -> bool:
    return not time.rate and time.source is Source.NO_RATE


@dataclass
class DraftTotals(Totals):
    """Totals whose amounts are those of lines, and so are rounded already."""

    items: list[Item] = field(default_factory=list, kw_only=True)

    @property
    def item_count(self) -> str:
        return count_items(item.source for item in self.items)

    @property
    def has_work(self) -> bool:
        return bool(self.entries or self.items)

    def merge(self, other: Totals) -> None:
        super().merge(other)
        if isinstance(other, DraftTotals):
            self.items += other.items

    def add_item(self, item: Item) -> None:
        self.items.append(item)
        self.first_date = min(self.first_date, item.date)

    def add_draft(self, draft: Expected) -> None:
        for line in draft.lines:
            self.add_amount(line.figures.amount, draft.currency)
            self.billable_seconds += line.seconds - sum(map(_SECONDS, line.entries))
        self._add_all(list(draft.time), draft.pieces)
        for item in draft.items:
            self.add_item(item)

    def add_amount(self, amount: Decimal, currency: str) -> None:
        self._values[currency] += amount * SECONDS_PER_HOUR

    def add_value(self, time: Billable) -> None:
        """For time that is on no line yet."""
        self._add_worth(time.currency, time.seconds, time.rate)

    def add_time(self, time: Billable, piece: Piece) -> None:
        self._add_all([time], {time.id: piece})

    def _add_all(self, time: Sequence[Billable], pieces: Mapping[int, Piece]) -> None:
        entries, seconds = sum([pieces[each.id].entries for each in time]), sum(map(whole_seconds, time))
        self.entries += entries
        self.billable_entries += entries
        self.seconds += seconds
        self.billable_seconds += seconds
        self.without_rate += sum(pieces[each.id].entries for each in filter(lacks_a_rate, time))
        self.first_date = min([self.first_date, *map(_DAY, time)])


def first_day_of(draft: Expected) -> date | None:
    """Of its oldest work. A fee alone has waited since its period ended."""
    period = draft.run.period if draft.run else None
    work = chain(draft.time, draft.waiting, draft.items, draft.waiting_items)
    return min(map(_DAY, work), default=period.last if period else None)
