"""Contracts and their previews, arranged to be shown."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet

from invoicing.billing.preview import Share
from invoicing.contracts import queries
from invoicing.contracts.history import DatedRow, dated_rows
from invoicing.contracts.models import Contract, ContractRow
from invoicing.contracts.preview import ContractPreview, preview_period
from invoicing.contracts.runs import period_to_bill_now
from invoicing.products.wording import history_in_words, options_in_words, price_in_words, times_in_words
from invoicing.rules.grouping import Billable, Names, PlannedLine
from invup.models import Member
from invup.money import ZERO, Money, multiply, per_hour
from invup.text import formats
from invup.text.strings import sort_key
from timeentries.retainers.schedule import BillingPeriod


class ListedRow(NamedTuple):
    row: ContractRow
    price: str
    options: list[str]
    # When these terms begin, if the next period still has others.
    since: date | None


@dataclass(frozen=True)
class ContractStatus:
    """Where a contract of `contracts_to_show` stands today."""

    contract: Contract
    today: date

    @cached_property
    def next_period(self) -> BillingPeriod | None:
        return queries.next_period(self.contract)

    @property
    def next_run(self) -> date | None:
        return self.next_period.last + timedelta(1) if self.next_period else None

    @cached_property
    def due(self) -> list[BillingPeriod]:
        return queries.due_periods(self.contract, self.today)

    @property
    def status(self) -> str:
        if self.next_period is None:
            return "ended"
        if self.contract.paused:
            return "paused"
        if self.contract.failure:
            return "failed"
        return "upcoming" if self.contract.starts_on > self.today else "active"

    @cached_property
    def dated_rows(self) -> list[DatedRow]:
        return dated_rows(self.contract, self.contract.rows.all())

    @cached_property
    def rows(self) -> list[ListedRow]:
        currency = self.contract.currency
        since = {each.row.pk: each.timeline.latest.since for each in self.dated_rows}
        return [
            ListedRow(
                row,
                times_in_words(row.quantity) + price_in_words(row.pricing, currency),
                options_in_words(row.pricing, currency, row.projects_billed),
                since[row.pk] if self.next_period and since[row.pk] > self.next_period.first else None,
            )
            for row in self.contract.rows.all()
        ]

    @property
    def terms_history(self) -> list[tuple[DatedRow, list[tuple[str, str]]]]:
        """Of each row whose terms have changed, or will."""
        currency = self.contract.currency
        return [
            (each, said) for each in self.dated_rows if (said := history_in_words(each.timeline, currency))
        ]

    @property
    def has_retainer(self) -> bool:
        return any(row.pool_id for row in self.contract.rows.all())

    @property
    def fees(self) -> Decimal:
        """What a period bills without any time, before tax, under today's terms."""
        return self.fees_on(max(self.today, self.next_period.first) if self.next_period else self.today)

    def fees_on(self, day: date) -> Decimal:
        rows = (dated.under(dated.terms_on(day)) for dated in self.dated_rows)
        charged = (row for row in rows if row.pricing.has_fee)
        return sum(
            (multiply(row.quantity, row.pricing.price or ZERO, self.contract.currency) for row in charged),
            ZERO,
        )

    def fees_in_words(self, periods: Iterable[BillingPeriod]) -> str:
        """Empty if they have none."""
        fees, currency = [self.fees_on(period.first) for period in periods], self.contract.currency
        if not any(fees):
            return ""
        if len(set(fees)) == 1:
            return f"{formats.money(Money(fees[0], currency))} a {self.contract.schedule.unit}"
        return f"{formats.money(Money(sum(fees, ZERO), currency))} in all"

    @property
    def fees_money(self) -> Money:
        return Money(self.fees, self.contract.currency)


def contracts_to_show(actor: Member) -> QuerySet[Contract]:
    return queries.with_rows(queries.with_last_run(queries.contracts_of(actor)))


def preview_so_far(contract: Contract, today: date) -> tuple[ContractPreview, bool]:
    """What billing now would draft, and whether that has fees. Before its start, the first period."""
    first = next(contract.schedule.periods())
    period, with_fees = period_to_bill_now(contract, today) or (first, True)
    return preview_period(contract, period, with_fees=with_fees), with_fees


@dataclass(frozen=True)
class MemberShare(Share):
    id: int
    name: str

    @property
    def rates(self) -> list[Decimal]:
        """The lowest and the highest, if they differ."""
        rates = [entry.rate for entry in self.entries]
        return sorted({min(rates, key=per_hour), max(rates, key=per_hour)}, key=per_hour)

    @property
    def sources(self) -> list[str]:
        return sorted({source_in_words(entry) for entry in self.entries})


def source_in_words(entry: Billable) -> str:
    return "Share of the fee" if entry.covered and not entry.is_overage else entry.source.label


def member_shares(entries: Sequence[Billable], names: Names) -> list[MemberShare]:
    by_member = defaultdict(list)
    for entry in entries:
        by_member[entry.member_id].append(entry)
    shares = (MemberShare(own, pk, names.members[pk]) for pk, own in by_member.items())
    return sorted(shares, key=lambda share: (sort_key(share.name), share.id))


def seconds_added(line: PlannedLine) -> int:
    """By minimum time and the line's rounding, which belong to no entry."""
    return line.seconds - sum(entry.seconds for entry in line.entries)
