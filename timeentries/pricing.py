"""Prices entries, one by one or summed in groups, by the rules in `valuation`."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Case, Count, F, Field, Func, IntegerField, Min, QuerySet, Sum, When
from django.db.models.expressions import RawSQL

from invup.models import Firm
from invup.money import SECONDS_PER_HOUR, ZERO, DayRate, Money, as_pairs, exact_value, value_of, worth_of
from rates.book import RateBook
from rates.chain import Source
from rates.queries import load_rate_book
from timeentries.models import BILLED_TIME, Entry
from timeentries.valuation import FLAG, charged_rate, flag_of, is_billable, rate_of


@dataclass(frozen=True)
class PricedEntry:
    entry: Entry
    rate: Decimal | None
    source: Source
    # From `flag_of`. Without it, the entry's own counts.
    flag: bool | None = None

    @property
    def billable(self) -> bool:
        return is_billable(self.entry.billable if self.flag is None else self.flag, self.source)

    @property
    def amount(self) -> Decimal:
        rate = charged_rate(self.billable, self.rate)
        return value_of(self.entry.billed_time, rate, self.entry.currency)


def book_for(firm: Firm, entries: Sequence[Entry], *, to_explain: bool = False) -> RateBook:
    """An explanation also speaks of the rates that are not in force."""
    return load_rate_book(
        firm,
        member_ids={entry.member_id for entry in entries},
        project_ids={entry.project_id for entry in entries},
        days=None if to_explain else {entry.date for entry in entries},
    )


def price_entries(firm: Firm, entries: Sequence[Entry]) -> list[PricedEntry]:
    book = book_for(firm, entries)
    return [
        PricedEntry(
            entry,
            *rate_of(entry.work, entry.locked_rate, entry.locked_source, entry.locked_day_seconds, book),
            flag_of(entry, book),
        )
        for entry in entries
    ]


class PricedGroup(NamedTuple):
    """Entries that share the caller's key, and a rate."""

    key: tuple[Any, ...]
    currency: str
    rate: Decimal | None
    source: Source
    billable: bool
    entries: int
    seconds: int
    billed_seconds: int
    first_date: date


def rate_changes_sql(firm_id: str) -> str:
    """An array of the days on which one of the firm's rates starts or ends, or somebody changes grade."""
    return f"""ARRAY(
        SELECT day FROM rates_rate, unnest(ARRAY[effective_from, effective_to + 1]) AS day
        WHERE firm_id = {firm_id} AND day IS NOT NULL
        UNION SELECT effective_from FROM rates_membergrade
        WHERE firm_id = {firm_id} AND effective_from IS NOT NULL
        ORDER BY day
    )"""


def _rate_era(firm: Firm) -> Func:
    """Numbers the spans of days between changes of rates."""
    days = RawSQL(rate_changes_sql("%s"), [firm.pk, firm.pk])
    return Func("date", days, function="width_bucket", output_field=IntegerField())


def _unless_locked(value: object) -> Case:
    # With an integer field, Django would convert every value.
    return Case(When(locked_rate=None, then=value), output_field=Field())


def priced_groups(
    firm: Firm, entries: QuerySet[Entry], *key: str, book: RateBook | None = None
) -> Iterator[PricedGroup]:
    """Sum in SQL, then price the sums. `key` names further columns to keep apart.

    With a `book` of unsaved rates, `key` must keep apart the days on which those differ.
    """
    keys = {f"key_part_{index}": F(column) for index, column in enumerate(key)}
    # A lock fixes the rate, so locked entries need fewer groups.
    decides_rate = {
        "rate_member": _unless_locked(F("member_id")),
        "rate_project": _unless_locked(F("project_id")),
        "rate_service": _unless_locked(F("service_id")),
        # Any day of an era gives the same rate, and there are far fewer eras than days.
        "rate_era": _unless_locked(_rate_era(firm)),
    }
    apart = (*decides_rate, "currency", "locked_rate", "locked_source", "locked_day_seconds", "flag")
    sums = {
        "count": Count("*", output_field=Field()),
        "worked": Sum("seconds", output_field=Field()),
        "billed": Sum(BILLED_TIME, output_field=Field()),
        "first": Min("date"),
    }
    groups = (
        entries.order_by().annotate(**decides_rate, **keys, flag=FLAG).values(*apart, *keys).annotate(**sums)
    )
    columns = (*apart, *sums)
    rows = list(groups.values_list(*columns, *keys))

    def column(name: str) -> Callable[[Any], Any]:
        return itemgetter(columns.index(name))

    if book is None and (unlocked := list(filter(column("rate_member"), rows))):
        book = load_rate_book(
            firm,
            member_ids=set(map(column("rate_member"), unlocked)),
            project_ids=set(map(column("rate_project"), unlocked)),
            days=set(map(column("first"), unlocked)),
        )
    # Unpacked, and passed on by position, as named rows and keywords are slower.
    width = len(columns)
    for row in rows:
        member, project, service, _era, currency, lock, origin, day, flag, count, worked, billed, first = row[
            :width
        ]
        rate, source = rate_of((member, project, service, first, currency), lock, origin, day, book)
        priced = (
            row[width:],
            currency,
            rate,
            source,
            is_billable(flag, source),
            count,
            worked,
            billed,
            first,
        )
        yield tuple.__new__(PricedGroup, priced)


@dataclass
class Totals:
    entries: int = 0
    seconds: int = 0
    billable_entries: int = 0
    billable_seconds: int = 0
    without_rate: int = 0
    first_date: date = date.max
    # Seconds x hourly rate, by currency.
    _values: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    # Seconds at each day rate, by currency.
    _at_day_rates: dict[str, Counter[Decimal]] = field(default_factory=dict)

    def add(self, group: PricedGroup) -> None:
        _, currency, rate, source, billable, entries, seconds, billed_seconds, first_date = group
        self.entries += entries
        self.seconds += seconds
        self.first_date = min(self.first_date, first_date)
        if billable:
            self.billable_entries += entries
            self.billable_seconds += billed_seconds
            self._add_worth(currency, billed_seconds, charged_rate(billable, rate))
            if not rate and source is Source.NO_RATE:
                self.without_rate += entries

    def _add_worth(self, currency: str, seconds: int, rate: Decimal) -> None:
        if isinstance(rate, DayRate):
            self._at_day_rates.setdefault(currency, Counter())[rate] += seconds
            rate = ZERO
        self._values[currency] += seconds * rate

    def merge(self, other: "Totals") -> None:
        self.entries += other.entries
        self.seconds += other.seconds
        self.billable_entries += other.billable_entries
        self.billable_seconds += other.billable_seconds
        self.without_rate += other.without_rate
        self.first_date = min(self.first_date, other.first_date)
        for currency, value in other._values.items():
            self._values[currency] += value
        for currency, at_rates in other._at_day_rates.items():
            self._at_day_rates.setdefault(currency, Counter()).update(at_rates)

    @property
    def money(self) -> list[Money]:
        """One for each currency, rounded once."""
        return [Money(self._worth(currency), currency) for currency in sorted(self._values)]

    def _worth(self, currency: str) -> Decimal:
        value: Decimal | Fraction = self._values[currency]
        if at_rates := self._at_day_rates.get(currency):
            by_the_day = exact_value((seconds, rate) for rate, seconds in at_rates.items())
            value = Fraction(value) + by_the_day * SECONDS_PER_HOUR
        return worth_of(value, currency)

    @property
    def amounts(self) -> list[tuple[Decimal, str]]:
        """`money`, for programs that expect `Decimal`."""
        return as_pairs(self.money)


def total_of(groups: Iterable[PricedGroup]) -> Totals:
    totals = Totals()
    for group in groups:
        totals.add(group)
    return totals


def totals_by_key(groups: Iterable[PricedGroup]) -> dict[tuple[Any, ...], Totals]:
    totals: dict[tuple[Any, ...], Totals] = defaultdict(Totals)
    for group in groups:
        totals[group.key].add(group)
    return dict(totals)
