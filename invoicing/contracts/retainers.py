"""Divides a retainer's time into what its fee covers and what is overage."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from invoicing.contracts.calculations import at_product_rate, repriced
from invoicing.rules.grouping import Billable
from invup.money import MAX_RATE, RATE_PLACES, ZERO, per_hour, round_to
from rates.book import Resolution
from rates.chain import Source
from timeentries.retainers.allowance import Allowance
from timeentries.retainers.schedule import Schedule


def cover(entries: Sequence[Billable], schedule: Schedule, allowance: Allowance) -> list[Billable]:
    """Sets each entry's `covered`, oldest first."""
    result = []
    in_order = sorted(entries, key=lambda entry: (entry.date, entry.id))
    for first_day, own in groupby(in_order, lambda entry: schedule.start_of(entry.date)):
        of_period = list(own)
        room = allowance.take(first_day, sum(entry.seconds for entry in of_period))
        for entry in of_period:
            result.append(entry._replace(covered=min(entry.seconds, room)))
            room -= result[-1].covered
    return result


def split(
    entries: Sequence[Billable], fee: Decimal, overage_rate_on: Callable[[date], Decimal | None]
) -> tuple[list[Billable], list[Billable]]:
    """The fee's entries and the overage's. One that crosses the limit is overage, for its part beyond it.

    Covered time shares the fee as its rate, so that reports add up to the invoice.
    """
    all_covered = sum(entry.covered for entry in entries)
    fee_rate = (
        min(round_to(Fraction(fee) * 3600 / all_covered, RATE_PLACES), MAX_RATE) if all_covered else ZERO
    )
    within, beyond = [], []
    for entry in entries:
        if entry.covered == entry.seconds:
            within.append(at_product_rate(entry, fee_rate))
            continue
        over = _at_overage_rate(entry, overage_rate_on(entry.date))._replace(
            seconds=entry.seconds - entry.covered, is_overage=True
        )
        if entry.covered:
            blended = round_to(
                (entry.covered * Fraction(fee_rate) + over.seconds * per_hour(over.rate)) / entry.seconds,
                RATE_PLACES,
            )
            over = over._replace(current=Resolution(blended, Source.PRODUCT), locked=False)
        beyond.append(over)
    return within, beyond


def _at_overage_rate(entry: Billable, rate: Decimal | None) -> Billable:
    if rate is not None:
        return at_product_rate(entry, rate)
    # A share of the fee of a withdrawn invoice is not the entry's own rate.
    return repriced(entry, entry.current) if entry.source is Source.PRODUCT else entry
