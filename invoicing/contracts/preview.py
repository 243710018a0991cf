"""The invoice that a contract would make for a period."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from invoicing.contracts import retainers
from invoicing.contracts.calculations import (
    TopUp,
    at_product_rate,
    period_start,
    priced_line,
    repriced,
    time_line,
    top_ups,
)
from invoicing.contracts.claims import Claims, claim_time
from invoicing.contracts.history import DatedRow, dated_rows
from invoicing.contracts.items import claim_items
from invoicing.contracts.models import Contract, ContractRow
from invoicing.contracts.records import Records
from invoicing.defaults.models import Tax
from invoicing.defaults.queries import Terms, terms_for
from invoicing.invoices.deductions import Deducted, Deposits, deposits_for
from invoicing.products.models import Calculation
from invoicing.products.terms import RowTerms
from invoicing.rules import line_names
from invoicing.rules.arithmetic import Sums
from invoicing.rules.grouping import Billable, Grouping, Names, PlannedLine, plan_lines
from invoicing.rules.rounding import EXACT, Rounding
from invoicing.sources.registry import plan_items
from invup.money import ZERO, MoneyOf
from invup.text import formats
from invup.text.strings import sort_key
from rates.book import RateBook, Resolution
from rates.chain import PERSONAL, Scope, Source
from timeentries.retainers.allowance import Allowance, Given
from timeentries.retainers.schedule import BillingPeriod

_BASE_RATES = (*PERSONAL, Source.FIRM)


class RowLine(NamedTuple):
    # None for a milestone or an expense.
    row: ContractRow | None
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
    deposits: Deposits = field(default_factory=Deposits)

    total_money = MoneyOf("sums.total", "contract.currency")

    @cached_property
    def entries(self) -> list[Billable]:
        return [entry for each in self.lines for entry in each.line.entries]

    @cached_property
    def deducted(self) -> Deducted:
        lines = [(each.line, each.tax_ids) for each in self.lines]
        return self.deposits.off_planned(lines, self.taxes.values(), self.contract.currency)

    @property
    def sums(self) -> Sums:
        return self.deducted.sums

    @property
    def tax_amounts(self) -> list[tuple[Tax, Decimal]]:
        return self.deducted.tax_amounts

    @cached_property
    def unrated_members(self) -> dict[int, str]:
        """Those with time that would bill nothing, for want of a rate."""
        ids = {entry.member_id for entry in self.entries if entry.source is Source.NO_RATE}
        return dict(sorted(((pk, self.names.members[pk]) for pk in ids), key=lambda pair: sort_key(pair[1])))

    @property
    def rates_to_set(self) -> list[tuple[int, str, int]]:
        """Each of `unrated_members`, with a project whose unit their rate must have."""
        projects = {each.member_id: each.project_id for each in self.entries if each.source is Source.NO_RATE}
        return [(pk, name, projects[pk]) for pk, name in self.unrated_members.items()]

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
    contract: Contract,
    period: BillingPeriod,
    *,
    with_fees: bool = True,
    lock: bool = False,
    terms_of: date | None = None,
) -> ContractPreview:
    """Unbilled time of the contract's earlier periods goes along, each under its own period's terms.

    With `terms_of`, this period has the terms of that day instead. The caller has checked the role.
    """
    firm, terms = contract.firm, terms_for(contract.firm, contract.client)
    rows = list(contract.rows.select_related("product", "pool"))
    claims = claim_time(contract, rows, period.last, lock=lock)
    dated = dated_rows(contract, rows)
    if terms_of:
        dated = [each.with_terms_of(terms_of, period) for each in dated]
    with terms.in_client_language():
        planned, names = plan_period(
            dated, claims, period, terms.rounding, Records(firm), with_fees=with_fees
        )
        items = claim_items(contract, period.last, lock=lock)
        deposits = deposits_for(firm.pk, contract.client_id, contract.currency, lock=lock)
    lines = [
        RowLine(row, line, row.pricing.tax_ids if row.pricing.has_own_taxes else terms.tax_ids)
        for row, line in planned
    ]
    lines += [RowLine(None, line, terms.tax_ids) for line in plan_items(items)]
    taxes = Tax.objects.filter(firm=firm).in_bulk({pk for line in lines for pk in line.tax_ids})
    # A removed row's own tax may have been deleted since.
    lines = [line._replace(tax_ids=tuple(pk for pk in line.tax_ids if pk in taxes)) for line in lines]
    return ContractPreview(contract, period, lines, names, claims, terms, taxes, deposits)


def plan_period(
    dated: Sequence[DatedRow],
    claims: Claims,
    period: BillingPeriod,
    rounding: Rounding,
    records: Records,
    *,
    with_fees: bool,
) -> tuple[list[tuple[ContractRow, PlannedLine]], Names]:
    """Reads nothing but `records`, so that a forecast can plan periods that are still to come."""
    times = [_time_of_row(each, claims, rounding, records) for each in dated]
    names = records.names([entry for time in times for entry in time.entries])
    return [
        line
        for each, time in zip(dated, times, strict=True)
        for line in _lines(each, time, claims, names, period, rounding, records, with_fees=with_fees)
    ], names


class _Time(NamedTuple):
    """A row's priced time. A retainer's is in one list, as its periods can share their hours."""

    on_retainer: list[Billable]
    by_terms: dict[RowTerms, list[Billable]]

    @property
    def entries(self) -> list[Billable]:
        return [entry for own in (self.on_retainer, *self.by_terms.values()) for entry in own]


def _time_of_row(dated: DatedRow, claims: Claims, rounding: Rounding, records: Records) -> _Time:
    on_retainer, by_terms = [], {}
    for terms, ids in _ids_by_terms(dated, claims.entry_ids.get(dated.row.pk, ()), claims).items():
        if terms.calculation == Calculation.RETAINER:
            on_retainer += ids
        else:
            by_terms[terms] = records.days.rounded(priced_by_row(dated.under(terms), ids, rounding, records))
    return _Time(priced_by_row(dated.row, on_retainer, EXACT, records), by_terms)


def _ids_by_terms(dated: DatedRow, entry_ids: Sequence[int], claims: Claims) -> dict[RowTerms, list[int]]:
    """The oldest terms first."""
    by_day = defaultdict(list)
    by_terms: dict[RowTerms, list[int]] = defaultdict(list)
    for pk in entry_ids:
        by_day[claims.days[pk]].append(pk)
    for day in sorted(by_day):
        by_terms[dated.terms_for_time(day)] += by_day[day]
    return by_terms


def priced_by_row(
    row: ContractRow, entry_ids: Sequence[int], rounding: Rounding, records: Records
) -> list[Billable]:
    if not entry_ids:
        return []
    entries = _at_price_of(row, records.priced(row, entry_ids), records)
    if not rounding.step:
        return entries
    return [each._replace(seconds=rounding.of_entry(each.seconds, each.rate)) for each in entries]


def _at_price_of(row: ContractRow, entries: list[Billable], records: Records) -> list[Billable]:
    pricing = row.pricing
    if pricing.calculation == Calculation.HOURLY:
        return [at_product_rate(entry, pricing.price or ZERO) for entry in entries]
    if pricing.calculation == Calculation.MEMBER_RATE:
        return [repriced(entry, _base_rate(records.base_rates, entry)) for entry in entries]
    return entries


def _base_rate(book: RateBook, entry: Billable) -> Resolution:
    day_seconds = book.day_lengths.get(entry.project_id)
    return book.walk(
        Scope(entry.member_id), _BASE_RATES, "bill_rate", entry.currency, entry.date, day_seconds
    )


def _lines(
    dated: DatedRow,
    time: _Time,
    claims: Claims,
    names: Names,
    period: BillingPeriod,
    rounding: Rounding,
    records: Records,
    *,
    with_fees: bool,
) -> Iterator[tuple[ContractRow, PlannedLine]]:
    own, currency = dated.terms_on(period.first), dated.row.contract.currency
    if with_fees and own.calculation == Calculation.FIXED:
        row = dated.under(own)
        yield row, priced_line(row.line_name, own.quantity, own.price or ZERO, currency)
    for terms, entries in time.by_terms.items():
        row = dated.under(terms)
        unapproved = _ids_by_terms(dated, claims.unapproved_ids[row.pk], claims).get(terms, [])
        added = _top_ups(row, entries, unapproved, rounding, records)
        if terms.calculation == Calculation.TIME:
            lines = plan_lines(entries, Grouping(row.pricing.grouping), names, rounding=rounding)
            yield from ((row, line) for line in lines)
            if added:
                yield row, time_line(line_names.written(line_names.MINIMUM), [], added, EXACT, currency)
        else:
            name = _named(row.line_name, is_earlier=terms != dated.terms_for_time(period.first))
            as_piece = terms.calculation == Calculation.MEMBER_RATE
            yield row, time_line(name, entries, added, rounding, currency, as_piece=as_piece)
    has_fee = with_fees and own.calculation == Calculation.RETAINER
    if has_fee or time.on_retainer:
        row = dated.under(own) if has_fee else dated.row
        yield from (
            (row, line) for line in _retainer_lines(dated, time.on_retainer, period, records, has_fee=has_fee)
        )


def _named(name: str, *, is_earlier: bool) -> str:
    return line_names.written(line_names.EARLIER_TERMS, name=name) if is_earlier else name


def _top_ups(
    row: ContractRow,
    entries: Sequence[Billable],
    unapproved_ids: Sequence[int],
    rounding: Rounding,
    records: Records,
) -> list[TopUp]:
    if not (minimum := row.pricing.minimum_seconds):
        return []
    schedule = row.contract.schedule
    met = records.floors_met(row, period_start(schedule, entries[0].date))
    return top_ups(entries, priced_by_row(row, unapproved_ids, rounding, records), minimum, schedule, met)


def _retainer_lines(
    dated: DatedRow, entries: list[Billable], period: BillingPeriod, records: Records, *, has_fee: bool
) -> list[PlannedLine]:
    row, own = dated.row, dated.terms_for_time(period.first)
    contract, name = row.contract, row.line_name

    def overage_rate_on(day: date) -> Decimal | None:
        return dated.terms_for_time(day).overage_rate

    allowance = _allowance(row, period, own if has_fee else None, records)
    covered = retainers.cover(entries, contract.schedule, allowance)
    fee = (own.price or ZERO) if has_fee else ZERO
    within, beyond = retainers.split(covered, fee, overage_rate_on)
    lines = []
    # Covered time alone is worth no invoice, and waits for the next. After the last period there is none.
    if has_fee or (within and (beyond or period.last == contract.ends_on)):
        title = name if has_fee else line_names.written(line_names.WITHIN_HOURS, name=name)
        lines.append(priced_line(title, Decimal(1), fee, contract.currency, within))
    by_rate = defaultdict(list)
    for entry in beyond:
        by_rate[overage_rate_on(entry.date)].append(entry)
    for rate, over in by_rate.items():
        title = _named(
            line_names.written(line_names.BEYOND_HOURS, name=name), is_earlier=rate != own.overage_rate
        )
        lines.append(time_line(title, over, [], EXACT, contract.currency))
    return lines


def _allowance(
    row: ContractRow, period: BillingPeriod, bought: RowTerms | None, records: Records
) -> Allowance:
    """`bought` are the terms of the fee that is being charged for the period, if one is."""
    pool = row.pool
    assert pool is not None
    covered = records.covered(pool)
    given = {first: pool.given_in(first) for first, _ in pool.schedule.periods(max([period.last, *covered]))}
    if bought:
        given[period.first] = Given(bought.included_seconds or 0, bought.carry_over)
    return Allowance(given, covered)
