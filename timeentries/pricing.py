"""What entries are worth: a locked rate as it is, an unlocked one resolved afresh."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Count, Func, IntegerField, Min, QuerySet, Sum
from django.db.models.expressions import RawSQL

from invup.models import Firm
from invup.money import ZERO, exact_value, round_money, value_of
from rates.book import RateBook, Resolution, Work
from rates.chain import Source
from rates.queries import load_rate_book
from timeentries.models import BILLED_TIME, Entry


def is_billable(flag: bool, source: Source) -> bool:
    return flag and source is not Source.NON_BILLABLE


@dataclass(frozen=True)
class PricedEntry:
    entry: Entry
    rate: Decimal | None
    source: Source

    @property
    def billable(self) -> bool:
        return is_billable(self.entry.billable, self.source)

    @property
    def amount(self) -> Decimal:
        rate = self.rate if self.billable and self.rate else ZERO
        return value_of(self.entry.billed_time, rate, self.entry.currency)


def book_for(firm: Firm, entries: Sequence[Entry]) -> RateBook:
    return load_rate_book(
        firm,
        member_ids={entry.member_id for entry in entries},
        project_ids={entry.project_id for entry in entries},
    )


def price_entries(firm: Firm, entries: Sequence[Entry]) -> list[PricedEntry]:
    book = book_for(firm, entries)
    return [PricedEntry(entry, *_rate_of(entry, book)) for entry in entries]


def _rate_of(entry: Entry, book: RateBook) -> Resolution:
    if entry.is_locked:
        return Resolution(entry.locked_rate, Source(entry.locked_source))
    return book.bill_rate(entry.work)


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


def _rate_era(firm: Firm) -> Func:
    """Numbers the spans of days in which no rate of the firm starts or ends."""
    changes = """ARRAY(
        SELECT DISTINCT day FROM rates_rate, unnest(ARRAY[effective_from, effective_to + 1]) AS day
        WHERE firm_id = %s AND day IS NOT NULL ORDER BY day
    )"""
    return Func("date", RawSQL(changes, [firm.pk]), function="width_bucket", output_field=IntegerField())


def priced_groups(
    firm: Firm, entries: QuerySet[Entry], *key: str, only_unlocked: bool = False
) -> Iterator[PricedGroup]:
    """Sum in SQL, then price the sums. `key` names further columns to keep apart."""

    def sums(rows: QuerySet[Entry], *columns: str) -> list[dict[str, Any]]:
        grouped = rows.order_by().values(*dict.fromkeys([*columns, "billable", *key]))
        return list(
            grouped.annotate(
                count=Count("*"), worked=Sum("seconds"), billed=Sum(BILLED_TIME), first=Min("date")
            )
        )

    def priced(row: dict[str, Any], rate: Decimal | None, source: Source) -> PricedGroup:
        return PricedGroup(
            tuple(row[column] for column in key),
            row["currency"],
            rate,
            source,
            is_billable(row["billable"], source),
            *(row["count"], row["worked"], row["billed"], row["first"]),
        )

    locked = entries.none() if only_unlocked else entries.filter(locked_rate__isnull=False)
    for row in sums(locked, "currency", "locked_rate", "locked_source"):
        yield priced(row, row["locked_rate"], Source(row["locked_source"]))

    # Any day of an era gives the same rate, and there are far fewer eras than days.
    by_era = entries.filter(locked_rate=None).annotate(era=_rate_era(firm))
    if unlocked := sums(by_era, "member_id", "project_id", "service_id", "currency", "era"):
        book = load_rate_book(
            firm,
            member_ids={row["member_id"] for row in unlocked},
            project_ids={row["project_id"] for row in unlocked},
        )
        work_of = itemgetter("member_id", "project_id", "service_id", "first", "currency")
        for row in unlocked:
            yield priced(row, *book.bill_rate(Work(*work_of(row))))


@dataclass
class Totals:
    entries: int = 0
    seconds: int = 0
    billable_entries: int = 0
    billable_seconds: int = 0
    without_rate: int = 0
    _time_at_rates: dict[str, list[tuple[int, Decimal]]] = field(default_factory=lambda: defaultdict(list))

    def add(self, group: PricedGroup) -> None:
        self.entries += group.entries
        self.seconds += group.seconds
        if group.billable:
            self.billable_entries += group.entries
            self.billable_seconds += group.billed_seconds
            self.without_rate += group.entries if group.source is Source.NO_RATE else 0
            self._time_at_rates[group.currency].append((group.billed_seconds, group.rate or ZERO))

    @property
    def amounts(self) -> list[tuple[Decimal, str]]:
        """One for each currency, rounded once."""
        return [
            (round_money(exact_value(parts), currency), currency)
            for currency, parts in sorted(self._time_at_rates.items())
        ]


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
