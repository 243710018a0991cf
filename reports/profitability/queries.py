"""Where the firm earns and loses money."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.db.models import Case, Count, DecimalField, F, Max, Min, Q, QuerySet, Sum, When

from invoicing.billing.selection import approved_in
from invoicing.ledger.models import WorkKind
from invup.models import Firm, Member
from invup.money import SECONDS_PER_HOUR, ZERO, DayRate, per_hour
from invup.refusals import Invalid
from invup.roles import Permission
from rates.chain import Source
from rates.exchange.queries import load_converter
from reports.profitability.billed import billed_revenue
from reports.profitability.expenses import expenses_by_project
from reports.profitability.fees import earned_milestones
from reports.profitability.margins import Margin, MarginSums
from reports.realization.filters import BilledFilter
from reports.tabs.groups import By, Group, column_of, groups_for, named_groups
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.pricing import priced_groups
from timeentries.queries import entries_for
from timeentries.valuation import EARNS_ITS_RATE, HOURLY_LOCK, LOCKED_VALUE, MAY_BE_BILLABLE, charged_rate

GROUPINGS = (By.PROJECT, By.CLIENT, By.MEMBER, By.SERVICE)
BASES = ("worked", "billed")
# Expenses belong to no member or service, so under those groupings they get a row of their own.
EXPENSES = Group(By.PROJECT, None, "Project expenses")
FEES = Group(By.PROJECT, None, "Fixed fees")


class Row(NamedTuple):
    group: Group
    figures: Margin


class Profitability(NamedTuple):
    # Highest margin first, and those that have none last.
    rows: list[Row]
    total: Margin
    counts_expenses: bool


class _Earned(NamedTuple):
    key: Any
    currency: str
    # Only for a foreign currency.
    day: date | None
    # Seconds x hourly rate.
    value: Decimal | Fraction


def profitability(
    actor: Member, entry_filter: EntryFilter, by: str = "project", basis: str = "worked"
) -> Profitability:
    """The basis decides only the revenue: what the period's work is worth, or what its documents billed."""
    actor.require(Permission.SEE_COSTS)
    if by not in GROUPINGS:
        raise Invalid(f"Group by one of {', '.join(GROUPINGS)}.", field="by")
    if basis not in BASES:
        raise Invalid(f"The basis is one of {', '.join(BASES)}.", field="basis")
    firm, by = actor.firm, By(by)
    billed = BilledFilter.like(entry_filter) if basis == "billed" else None
    entries = entry_filter.apply(entries_for(actor)).order_by().annotate(key=column_of(by, firm))
    by_key = _tally(firm, entries, values_time=not billed)

    by_group: dict[Group, MarginSums] = defaultdict(MarginSums)
    counts_expenses = _narrows_only_projects_and_dates(entry_filter)
    for project_id, sums in expenses_by_project(firm, entry_filter).items() if counts_expenses else ():
        if billed:
            sums.revenue, sums.unconverted = Fraction(), {}
        (by_key[project_id] if by in (By.PROJECT, By.CLIENT) else by_group[EXPENSES]).add(sums)
    for project_id, fees in _fees(firm, entry_filter).items() if counts_expenses and not billed else ():
        (by_key[project_id] if by in (By.PROJECT, By.CLIENT) else by_group[FEES]).add(fees)
    groups = groups_for(firm, by, by_key)
    for key, tally in by_key.items():
        if (joined := by_group.setdefault(groups[key], tally)) is not tally:
            joined.add(tally)
    for group, revenue in _billed(firm, billed, by, only_time=not counts_expenses) if billed else ():
        by_group[group].add(revenue)

    total = MarginSums()
    for tally in by_group.values():
        total.add(tally)
    rows = [Row(group, tally.rounded(firm.currency)) for group, tally in by_group.items()]
    rows.sort(key=lambda row: (row.figures.margin is None, -(row.figures.margin or ZERO), row.group.order))
    return Profitability(rows, total.rounded(firm.currency), counts_expenses)


def project_ids(rows: list[Row], by: str) -> list[int]:
    return [row.group.key for row in rows if isinstance(row.group.key, int)] if by == By.PROJECT else []


def _billed(
    firm: Firm, wanted: BilledFilter, by: By, *, only_time: bool
) -> Iterator[tuple[Group, MarginSums]]:
    parts = list(billed_revenue(firm, replace(wanted, kinds=(WorkKind.TIME,)) if only_time else wanted, by))
    # An invoice names its client itself, even on a line that has no project.
    groups = named_groups(firm, by, {key for key, _, _ in parts})
    for key, kind, revenue in parts:
        if kind == WorkKind.TIME or by in (By.PROJECT, By.CLIENT):
            yield groups[key], revenue
        else:
            yield EXPENSES if kind == WorkKind.EXPENSE else FEES, revenue


def _tally(firm: Firm, entries: QuerySet[Any], *, values_time: bool) -> dict[Any, MarginSums]:
    """One pass settles hourly locks in the home currency, and finds the days that hold the rest."""
    earns, at_home = MAY_BE_BILLABLE & EARNS_ITS_RATE & approved_in(firm), Q(currency=firm.currency)
    if not values_time:
        earns = Q(pk=None)
    unsettled = earns & (Q(locked_rate=None) | ~at_home | ~HOURLY_LOCK)
    sums = entries.values("key").annotate(
        count=Count("*"),
        worked=Sum("seconds"),
        costed=Count("cost_rate"),
        cost=Sum(F("seconds") * F("cost_rate"), output_field=DecimalField()),
        revenue=Sum(LOCKED_VALUE, filter=earns & at_home & HOURLY_LOCK, output_field=DecimalField()),
        unrated=Count("id", filter=earns & Q(locked_source=Source.NO_RATE)),
        first=Min("date", filter=unsettled),
        last=Max("date", filter=unsettled),
    )
    tallies: dict[Any, MarginSums] = defaultdict(MarginSums)
    days: list[date] = []
    for row in sums:
        tallies[row["key"]] = MarginSums(
            entries=row["count"],
            seconds=row["worked"],
            revenue=Fraction(row["revenue"] or 0),
            cost=Fraction(row["cost"] or 0),
            unknown_cost_entries=row["count"] - row["costed"],
            without_rate=row["unrated"],
        )
        days += filter(None, [row["first"], row["last"]])
    if days:
        span = min(days), max(days)
        rest = entries.filter(earns, date__range=span)
        _add_revenue(
            firm, tallies, [*_locked_abroad(rest.filter(~at_home)), *_priced(firm, rest, tallies)], *span
        )
    return tallies


def _locked_abroad(entries: QuerySet[Any]) -> Iterator[_Earned]:
    sums = entries.filter(HOURLY_LOCK, locked_rate__gt=0).values_list("key", "currency", "date")
    return map(_Earned._make, sums.annotate(value=Sum(LOCKED_VALUE, output_field=DecimalField())))


def _priced(firm: Firm, entries: QuerySet[Entry], tallies: dict[Any, MarginSums]) -> Iterator[_Earned]:
    """Unlocked time, and time that is locked at a day rate."""
    dated = entries.filter(Q(locked_rate=None) | ~HOURLY_LOCK).annotate(
        day=Case(When(~Q(currency=firm.currency), then="date"))
    )
    values: dict[tuple[Any, str, date | None], Decimal] = defaultdict(Decimal)
    at_day_rates: dict[tuple[Any, str, date | None], Fraction] = defaultdict(Fraction)
    for (key, day), currency, rate, _, billable, count, _, seconds, _ in priced_groups(
        firm, dated, "key", "day"
    ):
        if rate is None:
            tallies[key].without_rate += count
        elif isinstance(rate, DayRate):
            at_day_rates[key, currency, day] += seconds * per_hour(charged_rate(billable, rate))
        else:
            values[key, currency, day] += seconds * charged_rate(billable, rate)
    return (_Earned(*place, value) for sums in (values, at_day_rates) for place, value in sums.items())


def _add_revenue(
    firm: Firm, tallies: dict[Any, MarginSums], earned: list[_Earned], first: date, last: date
) -> None:
    converter = load_converter(firm, {firm.currency, *(part.currency for part in earned)}, first, last)
    for key, currency, day, value in (part for part in earned if part.value):
        at_home = converter.convert(value, currency, firm.currency, day) if day else Fraction(value)
        if at_home is None:
            tallies[key].add_unconverted(currency, Fraction(value))
        else:
            tallies[key].revenue += at_home


def _fees(firm: Firm, entry_filter: EntryFilter) -> dict[int, MarginSums]:
    """By project. A milestone is earned on the day that it is completed."""
    rows = earned_milestones(firm).filter(entry_filter.condition)
    columns = ("project", "project__currency", "completed_on", F("amount") * SECONDS_PER_HOUR)
    earned = list(map(_Earned._make, rows.values_list(*columns)))
    tallies: dict[int, MarginSums] = defaultdict(MarginSums)
    if days := [part.day for part in earned if part.day]:
        _add_revenue(firm, tallies, earned, min(days), max(days))
    return tallies


def _narrows_only_projects_and_dates(entry_filter: EntryFilter) -> bool:
    """A part of a project's time cannot be charged with all of its expenses."""
    rest = replace(entry_filter, date_from=None, date_to=None, client_ids=(), project_ids=())
    return rest in (EntryFilter(), EntryFilter(without=("client",)))
