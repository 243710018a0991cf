"""Decides from which period a change applies, and keeps the terms before it."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from invoicing.contracts import queries
from invoicing.contracts.models import Contract, ContractRow, EarlierRowTerms
from invoicing.products.models import Calculation, Product
from invoicing.products.terms import RowTerms, Timeline
from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.refusals import Invalid, Refusal
from invup.text import formats


class Start(NamedTuple):
    """The first day of the first period that gets a change."""

    day: date
    # Otherwise it is the first period that has had no run.
    is_chosen: bool = False

    def names(self, old: RowTerms, new: RowTerms, given: Collection[str]) -> set[str]:
        """The figures that it dates. One that is given with a date moves there, changed or not."""
        return old.differences(new) | (set(given) & set(RowTerms._fields) if self.is_chosen else set())


def check_day(terms_from: date | None) -> None:
    if terms_from and not EARLIEST_DATE <= terms_from <= LATEST_DATE:
        raise Invalid(f"Enter a date from {EARLIEST_DATE.year} to {LATEST_DATE.year}.", field="terms_from")


def start_of_change(contract: Contract, terms_from: date | None) -> Start:
    if terms_from is None:
        return Start(queries.first_open_day(contract))
    check_day(terms_from)
    day, earliest = contract.schedule.start_of(terms_from), queries.first_changeable_day(contract)
    if day < earliest:
        raise Refusal(
            f"The time before {formats.day(earliest)} has been billed, so its terms stay. "
            "Choose that day or a later one, or void the invoice first.",
            field="terms_from",
        )
    return Start(day, is_chosen=True)


def product_timeline(product: Product) -> Timeline:
    return Timeline.of(product.earlier_terms.all(), RowTerms.of(product))


def following_product(timeline: Timeline, row: ContractRow, product: Product, start: Start) -> Timeline:
    """A row that takes up a product also takes the changes that are already dated for it."""
    for span in product_timeline(product).spans:
        since = max(start.day, row.contract.schedule.start_of(span.since))
        timeline = timeline.changed(since, span.terms._replace(quantity=row.quantity))
    return timeline


def check_time_stays_billed(contract: Contract, timeline: Timeline, start: Start) -> None:
    """A row stops counting time at once, so no open period may still depend on it."""
    latest = timeline.latest.terms
    for period in queries.open_periods(contract, start.day) if start.is_chosen else ():
        terms = timeline.on(period.first)
        loses_pool = terms.calculation == Calculation.RETAINER != latest.calculation
        if loses_pool or (terms.bills_time and not latest.bills_time):
            raise Refusal(
                f"The period from {formats.day(period.first)} still needs this row to bill its time. "
                "Bill the earlier periods first, or make the change from that period.",
                field="terms_from",
            )


def in_periods(contract: Contract, timeline: Timeline) -> Timeline:
    """Each change falls on the first day of a period. One in the first period has no past."""

    def first_day(day: date) -> date:
        start = contract.schedule.start_of(day)
        return date.min if start == contract.starts_on else start

    return timeline.moved(first_day)


def keep_timeline(row: ContractRow, timeline: Timeline) -> None:
    contract, pricing = row.contract, row.pricing
    contract.earlier_terms.filter(row_id=row.pk).delete()
    EarlierRowTerms.objects.bulk_create(
        EarlierRowTerms(
            firm_id=contract.firm_id,
            contract=contract,
            row_id=row.pk,
            name=row.own_name,
            tax_ids=list(pricing.tax_ids) if pricing.has_own_taxes else None,
            until=span.until,
            **span.terms._asdict(),
        )
        for span in in_periods(contract, timeline).earlier
    )
