"""Which terms each period of a contract has."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from datetime import date

from invoicing.contracts.models import Contract, ContractRow, EarlierRowTerms
from invoicing.products.models import OPTIONS, Calculation
from invoicing.products.terms import ABSENT, RowTerms, Timeline
from timeentries.retainers.schedule import BillingPeriod

_TAXES = ("has_own_taxes", "tax1_id", "tax2_id")


@dataclass(frozen=True)
class DatedRow:
    row: ContractRow
    timeline: Timeline

    @property
    def is_removed(self) -> bool:
        return self.timeline.latest.terms == ABSENT

    @property
    def name(self) -> str:
        """A removed row has no calculation of its own to be named after."""
        last = next(span.terms for span in reversed(self.timeline.spans) if span.terms.calculation)
        return str(self.under(last))

    def terms_on(self, day: date) -> RowTerms:
        terms = self.timeline.on(day)
        return terms if self._can_bill(terms) else ABSENT

    def terms_for_time(self, day: date) -> RowTerms:
        """Time that the row counts from before it billed any has the first terms that did."""
        return next(each for each in self.timeline.onwards(day) if each.bills_time and self._can_bill(each))

    def _can_bill(self, terms: RowTerms) -> bool:
        """A retainer that was dropped before it was ever billed has no pool."""
        return terms.calculation != Calculation.RETAINER or self.row.pool_id is not None

    def under(self, terms: RowTerms) -> ContractRow:
        """The row as those terms have it. Not to be saved."""
        row = self.row
        if terms == latest_terms(row):
            return row
        then = copy(row)
        then.name, then.product = row.own_name, None
        for name in (*OPTIONS, *_TAXES):
            setattr(then, name, getattr(row.pricing, name))
        for name, value in terms._asdict().items():
            setattr(then, name, value)
        then.project_ids = row.projects_billed
        return then

    def with_terms_of(self, day: date, period: BillingPeriod) -> "DatedRow":
        """With that day's terms in the period, unless the row counts no time so early."""
        terms = self.terms_on(day)
        if terms.bills_time and (self.row.counts_from or date.min) > period.first:
            return self
        until = self.row.contract.schedule.start_after(period.first)
        return replace(self, timeline=self.timeline.changed(period.first, terms, until=until))


def latest_terms(row: ContractRow) -> RowTerms:
    return RowTerms.of(row.pricing, quantity=row.quantity)


def timeline_of(row: ContractRow) -> Timeline:
    return Timeline.of(row.contract.earlier_terms.filter(row_id=row.pk), latest_terms(row))


def dated_rows(contract: Contract, rows: Iterable[ContractRow]) -> list[DatedRow]:
    """The contract's rows, and after them those that it used to have."""
    earlier = defaultdict(list)
    for each in contract.earlier_terms.all():
        earlier[each.row_id].append(each)
    dated = [DatedRow(row, Timeline.of(earlier.pop(row.pk, ()), latest_terms(row))) for row in rows]
    return dated + [
        DatedRow(_removed_row(contract, own[0]), Timeline.of(own, ABSENT))
        for _, own in sorted(earlier.items())
    ]


def _removed_row(contract: Contract, kept: EarlierRowTerms) -> ContractRow:
    return ContractRow(
        pk=kept.row_id,
        firm_id=contract.firm_id,
        contract=contract,
        name=kept.name,
        has_own_taxes=kept.tax_ids is not None,
        **dict(zip(("tax1_id", "tax2_id"), kept.tax_ids or (), strict=False)),
    )
