"""The invoice that a contract would make for a period."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Sum

from invoicing.billing.selection import names_for, price_time
from invoicing.contracts import retainers
from invoicing.contracts.calculations import (
    TopUp,
    at_product_rate,
    floor_of,
    period_start,
    priced_line,
    repriced,
    time_line,
    top_ups,
)
from invoicing.contracts.claims import Claims, claim_time, matches, time_of
from invoicing.contracts.models import Contract, ContractRow
from invoicing.defaults.models import Tax
from invoicing.defaults.queries import Terms, terms_for
from invoicing.invoices.models import Link
from invoicing.products.models import Calculation
from invoicing.rules.arithmetic import Charge, Sums, add_up
from invoicing.rules.grouping import Billable, Grouping, Names, PlannedLine, plan_lines
from invoicing.rules.rounding import EXACT, Rounding
from invup.money import ZERO, MoneyOf
from invup.text import formats
from invup.text.strings import sort_key
from rates.chain import Scope, Source
from rates.queries import load_rate_book
from timeentries.models import Entry
from timeentries.retainers.schedule import BillingPeriod

_BASE_RATES = (Source.MEMBER, Source.FIRM)


class RowLine(NamedTuple):
    row: ContractRow
    line: PlannedLine
    tax_ids: tuple[int, ...]


@dataclass(frozen=True)
class ContractPreview:
    contract: Contract
    period: BillingPeriod
    lines: list[RowLine]
    names: Names
    claims: Claims
    terms: Terms
    taxes: dict[int, Tax]

    total_money = MoneyOf("sums.total", "contract.currency")

    @cached_property
    def entries(self) -> list[Billable]:
        return [entry for each in self.lines for entry in each.line.entries]

    @cached_property
    def sums(self) -> Sums:
        charges = [Charge(each.line.figures.amount, each.tax_ids) for each in self.lines]
        return add_up(charges, {pk: tax.percent for pk, tax in self.taxes.items()}, self.contract.currency)

    @property
    def tax_amounts(self) -> list[tuple[Tax, Decimal]]:
        return [(self.taxes[pk], tax.amount) for pk, tax in self.sums.taxes.items()]

    @cached_property
    def unrated_members(self) -> dict[int, str]:
        """Those with time that would bill nothing, for want of a rate."""
        ids = {entry.member_id for entry in self.entries if entry.source is Source.NO_RATE}
        return dict(sorted(((pk, self.names.members[pk]) for pk in ids), key=lambda pair: sort_key(pair[1])))

    @property
    def warnings(self) -> list[str]:
        currency, found = self.contract.currency, []
        if self.unrated_members:
            names = ", ".join(self.unrated_members.values())
            found.append(f"Time of {names} has no rate in {currency}, and is billed at 0.")
        if seconds := self.claims.other_currency:
            found.append(f"{formats.hours(seconds)} h is not in {currency}, so it is left for the wizard.")
        return found


def preview_period(
    contract: Contract, period: BillingPeriod, *, with_fees: bool = True, lock: bool = False
) -> ContractPreview:
    """Unbilled time of the contract's earlier periods goes along. The caller has checked the role."""
    firm, terms = contract.firm, terms_for(contract.firm, contract.client)
    rows = list(contract.rows.select_related("product", "pool"))
    claims = claim_time(contract, rows, period.last, lock=lock)
    entries = {row.pk: _priced(row, claims.entry_ids[row.pk], terms.rounding) for row in rows}
    names = names_for(firm, [entry for own in entries.values() for entry in own])
    lines = [
        RowLine(row, line, row.pricing.tax_ids if row.pricing.has_own_taxes else terms.tax_ids)
        for row in rows
        for line in _lines(row, entries[row.pk], claims, names, period, terms.rounding, with_fees=with_fees)
    ]
    taxes = Tax.objects.filter(firm=firm).in_bulk({pk for line in lines for pk in line.tax_ids})
    return ContractPreview(contract, period, lines, names, claims, terms, taxes)


def _priced(row: ContractRow, entry_ids: Sequence[int], rounding: Rounding) -> list[Billable]:
    if not entry_ids:
        return []
    firm, pricing = row.contract.firm, row.pricing
    entries = price_time(
        firm,
        Entry.objects.filter(firm=firm, pk__any=entry_ids).order_by("date", "id"),
        EXACT if row.pool else rounding,
        with_descriptions=pricing.grouping == Grouping.ENTRY,
    )
    if pricing.calculation == Calculation.HOURLY:
        return [at_product_rate(entry, pricing.price or ZERO) for entry in entries]
    if pricing.calculation == Calculation.MEMBER_RATE:
        book = load_rate_book(firm, project_ids=[])
        return [
            repriced(
                entry, book.walk(Scope(entry.member_id), _BASE_RATES, "bill_rate", entry.currency, entry.date)
            )
            for entry in entries
        ]
    return entries


def _lines(
    row: ContractRow,
    entries: list[Billable],
    claims: Claims,
    names: Names,
    period: BillingPeriod,
    rounding: Rounding,
    *,
    with_fees: bool,
) -> list[PlannedLine]:
    pricing, currency, name = row.pricing, row.contract.currency, row.line_name
    if pricing.calculation == Calculation.FIXED:
        return [priced_line(name, row.quantity, pricing.price or ZERO, currency)] if with_fees else []
    if pricing.calculation == Calculation.RETAINER:
        return _retainer_lines(row, entries, period, with_fees=with_fees)
    if not entries:
        return []
    added = _top_ups(row, entries, claims, period, rounding)
    if pricing.calculation != Calculation.TIME:
        as_piece = pricing.calculation == Calculation.MEMBER_RATE
        return [time_line(name, entries, added, rounding, currency, as_piece=as_piece)]
    lines = plan_lines(entries, Grouping(pricing.grouping), names, rounding=rounding)
    return [*lines, time_line("Minimum time", [], added, EXACT, currency)] if added else lines


def _top_ups(
    row: ContractRow, entries: Sequence[Billable], claims: Claims, period: BillingPeriod, rounding: Rounding
) -> list[TopUp]:
    if not (minimum := row.pricing.minimum_seconds):
        return []
    schedule = row.contract.schedule
    since = period_start(schedule, entries[0].date)
    billed = time_of(row.contract, period.last).filter(matches(row), invoiced=True, date__gte=since)
    # Time that was let in at no charge, or written down to nothing, was given no minimum.
    charged = Link.objects.filter(firm=row.firm_id, entry__in=billed, released=False, seconds__gt=0).exclude(
        source=Source.NON_BILLABLE
    )
    floors = charged.values_list("date", "entry__project", "entry__task").distinct()
    met = {floor_of(schedule, *each) for each in floors}
    return top_ups(entries, _priced(row, claims.unapproved_ids[row.pk], rounding), minimum, schedule, met)


def _retainer_lines(
    row: ContractRow, entries: list[Billable], period: BillingPeriod, *, with_fees: bool
) -> list[PlannedLine]:
    pool, pricing, currency = row.pool, row.pricing, row.contract.currency
    assert pool is not None
    before: Counter[date] = Counter()
    links = Link.objects.filter(firm=row.firm_id, line__pool_id=pool.pk, released=False)
    for day, seconds in links.values_list("date").annotate(Sum("covered_seconds")):
        before[period_start(pool.schedule, day)] += seconds
    hours = {
        each.first: pool.seconds_in(each.first) for each in pool.schedule.periods(max([period.last, *before]))
    }
    if with_fees:
        # Today's fee buys today's hours, in a period that is billed again too.
        hours[period.first] = pool.seconds
    covered = retainers.cover(entries, pool.schedule, hours, before, carry_over=pool.carry_over)
    fee = (pricing.price or ZERO) if with_fees else ZERO
    within, beyond = retainers.split(covered, fee, pricing.overage_rate)
    lines = []
    # Covered time alone is worth no invoice, and waits for the next. After the last period there is none.
    if with_fees or (within and (beyond or period.last == row.contract.ends_on)):
        name = row.line_name if with_fees else f"{row.line_name}: within the included hours"
        lines.append(priced_line(name, Decimal(1), fee, currency, within))
    if beyond:
        lines.append(time_line(f"{row.line_name}: beyond the included hours", beyond, [], EXACT, currency))
    return lines
