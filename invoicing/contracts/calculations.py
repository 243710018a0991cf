"""The lines of rows that count time, other than retainers."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from invoicing.rules.grouping import Billable, PlannedLine
from invoicing.rules.lines import Figures, Unit, figures_for, lump
from invoicing.rules.rounding import Rounding
from invup.money import RATE_PLACES, DayRate, exact_value, multiply, per_hour, round_money, round_to
from rates.book import Resolution
from rates.chain import Source
from timeentries.retainers.schedule import Schedule
from timeentries.valuation import charged_rate


class MinimumKey(NamedTuple):
    """What a minimum applies to: a task in a period. Time with no task is one task for each project."""

    period_start: date
    project_id: int
    task_id: int | None


def period_start(schedule: Schedule, day: date) -> date:
    period = schedule.period_of(day)
    return period.first if period else day


def floor_of(schedule: Schedule, day: date, project_id: int, task_id: int | None) -> MinimumKey:
    return MinimumKey(period_start(schedule, day), project_id, task_id)


class TopUp(NamedTuple):
    seconds: int
    # The task's average.
    rate: Fraction
    floor: MinimumKey


@dataclass(frozen=True)
class TimeLine(PlannedLine):
    added: Sequence[TopUp] = ()


def top_ups(
    entries: Iterable[Billable],
    unapproved: Iterable[Billable],
    minimum: int,
    schedule: Schedule,
    met: Collection[MinimumKey],
) -> list[TopUp]:
    """`met` are the floors that an earlier invoice has already dealt with.

    Unapproved time counts towards the minimum, as a later run will bill it.
    """
    waiting = _by_floor(unapproved, schedule)
    added = []
    for floor, ready in _by_floor(entries, schedule).items():
        own = ready + waiting[floor]
        seconds = sum(entry.seconds for entry in own)
        if 0 < seconds < minimum and floor not in met:
            value = exact_value((entry.seconds, entry.rate) for entry in own)
            added.append(TopUp(minimum - seconds, value * 3600 / seconds, floor))
    return added


def _by_floor(entries: Iterable[Billable], schedule: Schedule) -> dict[MinimumKey, list[Billable]]:
    tasks = defaultdict(list)
    for entry in entries:
        if entry.source is not Source.NON_BILLABLE:
            tasks[floor_of(schedule, entry.date, entry.project_id, entry.task_id)].append(entry)
    return tasks


def repriced(entry: Billable, price: Resolution) -> Billable:
    """Billed at a row's own price, and then locked at it, whatever lock it had."""
    return entry._replace(
        rate=charged_rate(True, price.rate), source=price.source, current=price, locked=False
    )


def at_product_rate(entry: Billable, rate: Decimal) -> Billable:
    return repriced(entry, Resolution(rate, Source.PRODUCT))


def time_line(
    name: str,
    entries: Sequence[Billable],
    added: Sequence[TopUp],
    rounding: Rounding,
    currency: str,
    *,
    as_piece: bool = False,
) -> TimeLine:
    """In hours or days when all of it is at one rate, and otherwise one piece. Rounded once either way."""
    worked: Counter[Decimal] = Counter()
    for entry in entries:
        worked[entry.rate] += entry.seconds
    billed: Counter[Fraction] = Counter()
    for rate, seconds in worked.items():
        billed[per_hour(rate)] += rounding.of_line(seconds, rate)
    for top_up in added:
        billed[top_up.rate] += top_up.seconds
    figures = lump(
        round_money(sum((rate * seconds for rate, seconds in billed.items()), Fraction()) / 3600, currency)
    )
    if any(isinstance(rate, DayRate) for rate in worked):
        figures = figures if as_piece or added else figures_for(worked, currency)
    elif len(billed) == 1 and not as_piece:
        figures = _in_hours(*next(iter(billed.items())), currency) or figures
    return TimeLine(
        key=name, name=name, figures=figures, entries=entries, seconds=sum(billed.values()), added=added
    )


def _in_hours(rate: Fraction, seconds: int, currency: str) -> Figures | None:
    """None for an average that no price can state."""
    price = round_to(rate, RATE_PLACES)
    return figures_for({price: seconds}, currency) if price == rate else None


def priced_line(
    name: str, quantity: Decimal, price: Decimal, currency: str, entries: Sequence[Billable] = ()
) -> PlannedLine:
    figures = Figures(quantity, Unit.PIECE, price, multiply(quantity, price, currency))
    return PlannedLine(
        key=name, name=name, figures=figures, entries=entries, seconds=sum(entry.seconds for entry in entries)
    )
