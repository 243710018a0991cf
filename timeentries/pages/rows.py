"""Entries as one member may see them. Templates get these, never the models, which hold costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from django.db.models import QuerySet

from invup.models import Member
from invup.money import Money
from invup.roles import Permission
from rates.chain import Source
from timeentries import queries
from timeentries.models import Entry
from timeentries.pricing import PricedEntry, Totals, price_entries, priced_groups, total_of
from timeentries.rules import guards
from timeentries.rules.closed_periods import Closures
from timeentries.topics import TopicsByEntry, carried_topics, names_of


class Price(NamedTuple):
    rate: Decimal | None
    source: Source
    currency: str
    locked: bool
    amount: Decimal

    @property
    def money(self) -> Money:
        return Money(self.amount, self.currency)


@dataclass(frozen=True)
class Row:
    id: int
    date: date
    member: str
    client: str
    project: str
    service: str
    task: str
    topics: list[str]
    description: str
    seconds: int
    billed_seconds: int | None
    billable: bool
    invoiced: bool
    invoiced_elsewhere: bool
    awaits_approval: bool
    # None when the firm hides rates from this member.
    price: Price | None
    is_own: bool
    can_write: bool
    why_fixed: str
    has_fixed_fee: bool = False

    @property
    def is_unbilled(self) -> bool:
        """Only such time can be written down or re-rated."""
        return not (self.invoiced or self.invoiced_elsewhere)


def row_of(
    actor: Member, priced: PricedEntry, closures: Closures | None = None, topics: TopicsByEntry | None = None
) -> Row:
    entry = priced.entry
    price = Price(priced.rate, priced.source, entry.currency, entry.is_locked, priced.amount)
    return Row(
        id=entry.pk,
        date=entry.date,
        member=entry.member.name,
        client=str(entry.project.client or ""),
        project=entry.project.name,
        service=str(entry.service or ""),
        task=str(entry.task or ""),
        topics=names_of((topics or carried_topics(actor.firm, [entry]))[entry.pk]),
        description=entry.description,
        seconds=entry.seconds,
        billed_seconds=entry.billed_seconds,
        billable=priced.billable,
        has_fixed_fee=entry.project.has_fixed_fee,
        invoiced=entry.invoiced,
        invoiced_elsewhere=entry.invoiced_elsewhere,
        awaits_approval=actor.firm.approvals_required and not entry.approved,
        price=price if actor.can(Permission.SEE_OWN_RATES) else None,
        is_own=entry.member_id == actor.pk,
        can_write=actor.can(guards.permission_to_write(actor, entry)),
        why_fixed=(closures or Closures.around(actor, [entry])).why_fixed(entry),
    )


class Day(NamedTuple):
    date: date
    # Of the whole filter, though the day may go on to the next page.
    seconds: int
    rows: list[Row]


def days_of(actor: Member, entries: QuerySet[Entry], ids: Sequence[int]) -> list[Day]:
    """One page of `entries`. Choosing its ids first keeps the joins to those few rows."""
    shown = list(queries.with_names(queries.entries_for(actor).filter(pk__any=ids)))
    seconds = queries.seconds_by_day(entries, {entry.date for entry in shown})
    closures, topics = Closures.around(actor, shown), carried_topics(actor.firm, shown)
    rows = (row_of(actor, priced, closures, topics) for priced in price_entries(actor.firm, shown))
    return [Day(day, seconds.get(day, 0), list(same)) for day, same in groupby(rows, lambda row: row.date)]


class Summary(NamedTuple):
    entries: int
    seconds: int
    billable_seconds: int
    amounts: Sequence[tuple[Decimal, str]] = ()
    without_rate: int = 0

    @property
    def money(self) -> list[Money]:
        return [Money(*pair) for pair in self.amounts]


def summary_of(actor: Member, entries: QuerySet[Entry]) -> Summary:
    return seen_by(actor, total_of(priced_groups(actor.firm, entries)))


def seen_by(actor: Member, totals: Totals) -> Summary:
    time = Summary(totals.entries, totals.seconds, totals.billable_seconds)
    if not actor.can(Permission.SEE_OWN_RATES):
        return time
    return time._replace(amounts=totals.amounts, without_rate=totals.without_rate)
