"""Divides a retainer's time into what its fee covers and what is overage."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate

from invoicing.contracts.calculations import at_product_rate, period_start, repriced
from invoicing.rules.grouping import Billable
from invup.money import MAX_RATE, RATE_PLACES, ZERO, round_to
from rates.book import Resolution
from rates.chain import Source
from timeentries.retainers.schedule import Schedule


def cover(
    entries: Sequence[Billable],
    schedule: Schedule,
    hours: Mapping[date, int],
    covered_before: Mapping[date, int],
    *,
    carry_over: bool,
) -> list[Billable]:
    """Sets each entry's `covered`, oldest first. Both mappings are seconds by period; `hours` is in order."""
    covered = Counter(covered_before)
    starts, rooms, result = list(hours), {}, []
    for entry in sorted(entries, key=lambda entry: (entry.date, entry.id)):
        start = period_start(schedule, entry.date)
        if start not in rooms:
            left = [hours[each] - covered[each] for each in starts]
            index = starts.index(start)
            # Time that is logged late cannot have hours that a later period has already used.
            rooms[start] = max(0, min(list(accumulate(left))[index:]) if carry_over else left[index])
        taken = min(entry.seconds, rooms[start])
        rooms[start] -= taken
        covered[start] += taken
        result.append(entry._replace(covered=taken))
    return result


def split(
    entries: Sequence[Billable], fee: Decimal, overage_rate: Decimal | None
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
        over = _at_overage_rate(entry, overage_rate)._replace(
            seconds=entry.seconds - entry.covered, is_overage=True
        )
        if entry.covered:
            blended = round_to(
                Fraction(entry.covered * fee_rate + over.seconds * over.rate) / entry.seconds, RATE_PLACES
            )
            over = over._replace(current=Resolution(blended, Source.PRODUCT), locked=False)
        beyond.append(over)
    return within, beyond


def _at_overage_rate(entry: Billable, rate: Decimal | None) -> Billable:
    if rate is not None:
        return at_product_rate(entry, rate)
    # A share of the fee of a withdrawn invoice is not the entry's own rate.
    return repriced(entry, entry.current) if entry.source is Source.PRODUCT else entry
