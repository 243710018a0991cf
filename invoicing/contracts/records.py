"""What planning a period reads from the database."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import QuerySet, Value

from invoicing.billing.days import DayRounder
from invoicing.billing.selection import names_for, price_time
from invoicing.contracts.calculations import MinimumKey, floor_of
from invoicing.contracts.claims import matches, time_of
from invoicing.contracts.ledger import standing_minimums
from invoicing.contracts.models import ContractRow
from invoicing.invoices.models import Link
from invoicing.rules.grouping import Billable, Grouping, Names
from invoicing.rules.rounding import EXACT
from invup.models import Firm
from rates.book import RateBook
from rates.chain import Source
from rates.queries import load_rate_book
from timeentries.models import Entry
from timeentries.retainers.billed import billed_days
from timeentries.retainers.models import Pool


class Records:
    """Reads each thing when it is needed. A forecast of many contracts answers from memory instead."""

    def __init__(self, firm: Firm, book: RateBook | None = None) -> None:
        self.firm, self.days = firm, DayRounder(firm, book)

    def priced(self, row: ContractRow, entry_ids: Sequence[int]) -> list[Billable]:
        """At their own rates, unrounded, oldest first."""
        entries = Entry.objects.filter(firm=self.firm, pk__any=entry_ids).order_by("date", "id")
        return price_time(self.firm, entries, EXACT, with_descriptions=row.pricing.grouping == Grouping.ENTRY)

    def names(self, entries: Sequence[Billable]) -> Names:
        return names_for(self.firm, entries)

    @cached_property
    def base_rates(self) -> RateBook:
        return load_rate_book(self.firm)

    def floors_met(self, row: ContractRow, since: date) -> set[MinimumKey]:
        return floors_met(self.firm, [(row, since)])[row.pk]

    def covered(self, pool: Pool) -> Counter[date]:
        return covered_seconds([pool])[pool.pk]


def floors_met(firm: Firm, rows: Sequence[tuple[ContractRow, date]]) -> dict[int, set[MinimumKey]]:
    """For each row, the minimums from its day on that an invoice has already dealt with."""
    if not rows:
        return defaultdict(set)
    met = standing_minimums(firm, [row for row, _ in rows], min(day for _, day in rows))
    schedules = {row.pk: row.contract.schedule for row, _ in rows}
    first, *others = (_charged_time(row, since) for row, since in rows)
    for row_id, *where in first.union(*others, all=True):
        met[row_id].add(floor_of(schedules[row_id], *where))
    return met


def _charged_time(row: ContractRow, since: date) -> QuerySet[Link, tuple[Any, ...]]:
    billed = time_of(row.contract, date.max).filter(matches(row), invoiced=True, date__gte=since)
    # Time that was let in at no charge, or written down to nothing, was given no minimum.
    links = Link.objects.filter(firm=row.firm_id, entry__in=billed, released=False, seconds__gt=0)
    charged = links.exclude(source=Source.NON_BILLABLE)
    return charged.values_list(Value(row.pk), "date", "entry__project", "entry__task").distinct()


def covered_seconds(pools: Iterable[Pool]) -> dict[int, Counter[date]]:
    """For each pool, what standing invoices have covered in each period."""
    by_id = {pool.pk: pool for pool in pools}
    covered: dict[int, Counter[date]] = defaultdict(Counter)
    for each in billed_days(
        by_id.values(), min((pool.starts_on for pool in by_id.values()), default=date.max)
    ):
        if each.day >= (pool := by_id[each.pool_id]).starts_on:
            covered[pool.pk][pool.schedule.start_of(each.day)] += each.covered
    return covered
