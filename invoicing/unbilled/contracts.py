"""The drafts that contracts are going to make, planned period by period as their runs will plan them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from django.db.models import prefetch_related_objects

from invoicing.billing.expected import Expected, ExpectedRun, Piece
from invoicing.billing.selection import price_time
from invoicing.billing.summing import NO_NAMES
from invoicing.contracts import queries
from invoicing.contracts.assignment import NO_CONTRACT
from invoicing.contracts.calculations import MinimumKey, period_start
from invoicing.contracts.claims import ENTRY_COLUMNS, ClaimedEntry, Claims, awaits_approval, runs_to_repeat
from invoicing.contracts.listing import ContractStatus
from invoicing.contracts.models import ContractRow, Run
from invoicing.contracts.preview import plan_period
from invoicing.contracts.records import Records, covered_seconds, floors_met
from invoicing.defaults.queries import roundings_for
from invoicing.products.models import Calculation
from invoicing.rules.grouping import Billable, Names
from invoicing.rules.items import Item
from invoicing.rules.rounding import EXACT, Rounding
from invoicing.sources.registry import plan_items
from invoicing.unbilled.question import Question
from rates.chain import Source
from timeentries.retainers.models import Pool
from timeentries.retainers.schedule import BillingPeriod


def contract_drafts(question: Question) -> Iterator[Expected]:
    if not (standings := question.standings):
        return
    firm = question.actor.firm
    records = _Loaded(question)
    repeats = runs_to_repeat(firm, list(standings))
    roundings = roundings_for(firm, {each.contract.client_id for each in standings.values()})
    for pk, standing in standings.items():
        yield from _Forecast(question, standing, records, roundings[standing.contract.client_id]).drafts(
            repeats[pk]
        )


class _Loaded(Records):
    """Every contract's records, read at once. Entries are not summed, as a retainer covers them in order."""

    def __init__(self, question: Question) -> None:
        super().__init__(firm := question.actor.firm, question.book)
        dated = {each.row.pk: each for own in question.standings.values() for each in own.dated_rows}
        rows = self.rows = {pk: each.row for pk, each in dated.items()}
        prefetch_related_objects(list(rows.values()), "pool")
        if question.book:
            self.base_rates = question.book

        clients = {each.contract.client_id for each in question.standings.values()}
        claimed = question.entries.filter(project__client__any=clients).annotate(row=question.row_of_entry)
        found = list(claimed.exclude(row=NO_CONTRACT).values_list(*ENTRY_COLUMNS, "row"))
        stored = question.entries.filter(pk__any=[values[0] for values in found])
        priced = price_time(firm, stored, EXACT, with_descriptions=False, book=question.book)
        self.time = {each.id: each for each in priced}
        self.days.read_about(priced)

        self.claimed: dict[int, list[ClaimedEntry]] = defaultdict(list)
        self.pieces: dict[int, Piece] = {}
        first_days: dict[int, date] = {}
        for entry in map(ClaimedEntry._make, found):
            row, time = rows[entry.row_id], self.time.get(entry.id)
            # It was deleted just now, or the question's book makes its service non-billable.
            if time is None or (
                time.source is Source.NON_BILLABLE and (row.pool_id or row.pricing.billable_only)
            ):
                continue
            terms = dated[row.pk].terms_for_time(entry.day)
            at_base_rate = terms.calculation == Calculation.MEMBER_RATE
            self.pieces[entry.id] = Piece(entry.id, 1, awaits_approval(row, entry), at_base_rate)
            if terms.minimum_seconds:
                first_days[row.pk] = min(first_days.get(row.pk, date.max), entry.day)
            self.claimed[row.contract_id].append(
                entry._replace(approved=True, finished=True) if question.with_waiting else entry
            )
        self._met = floors_met(
            firm,
            [(rows[pk], period_start(rows[pk].contract.schedule, day)) for pk, day in first_days.items()],
        )
        self._covered = covered_seconds(row.pool for row in rows.values() if row.pool)

    def priced(self, row: ContractRow, entry_ids: Sequence[int]) -> list[Billable]:
        return sorted((self.time[pk] for pk in entry_ids), key=lambda each: (each.date, each.id))

    def names(self, entries: Sequence[Billable]) -> Names:
        return NO_NAMES

    def floors_met(self, row: ContractRow, since: date) -> set[MinimumKey]:
        return self._met[row.pk]

    def covered(self, pool: Pool) -> Counter[date]:
        return self._covered[pool.pk]


class _Forecast:
    """One contract. Each draft takes its time, and its share of a retainer's hours, from those after it."""

    def __init__(
        self, question: Question, standing: ContractStatus, records: _Loaded, rounding: Rounding
    ) -> None:
        self.question, self.standing, self.records, self.rounding = question, standing, records, rounding
        self.contract = standing.contract
        self.left = {entry.id: entry for entry in records.claimed[self.contract.pk]}
        self.items = question.items[self.contract.pk]

    def drafts(self, repeats: Sequence[Run]) -> Iterator[Expected]:
        contract, today, through = self.contract, self.question.today, self.question.through or date.max
        for run in repeats:
            if run.period_start <= through and (period := contract.schedule.period_of(run.period_start)):
                yield from self._draft(period, is_again=True)

        latest = contract.schedule.period_of(min(today, contract.ends_on or today))
        ended_by = self.question.through or today - timedelta(1)
        periods = list(queries.open_periods(contract, today))
        for period in periods:
            is_due = period.last <= ended_by and not contract.paused
            if not (is_due or (latest and self._has_work(min(through, latest.last)))):
                break
            yield from self._draft(period)
        if latest and not periods and self._has_work(min(through, latest.last)):
            yield from self._draft(latest, with_fees=False)

        waiting = [self.records.time[pk] for pk, entry in self.left.items() if entry.day <= through]
        unapproved = [item for item in self.items if item.awaits_approval and item.date <= through]
        if waiting or unapproved:
            pieces, no_run = self.records.pieces, ExpectedRun(contract.pk, None)
            yield Expected(contract.client_id, contract.currency, [], pieces, no_run, waiting, unapproved)

    def _has_work(self, through: date) -> bool:
        return bool(self._claims(through).entry_ids or self._ready_items(through))

    def _ready_items(self, through: date) -> list[Item]:
        takes_all = self.question.with_waiting
        return [
            item for item in self.items if item.date <= through and (takes_all or not item.awaits_approval)
        ]

    def _claims(self, through: date) -> Claims:
        claims = Claims()
        for entry in self.left.values():
            if entry.day <= through:
                claims.add(self.records.rows[entry.row_id], entry)
        return claims

    def _draft(
        self, period: BillingPeriod, *, with_fees: bool = True, is_again: bool = False
    ) -> Iterator[Expected]:
        contract, records, claims = self.contract, self.records, self._claims(period.last)
        planned, _ = plan_period(
            self.standing.dated_rows, claims, period, self.rounding, records, with_fees=with_fees
        )
        for row, line in planned:
            for time in line.entries:
                del self.left[time.id]
                if time.covered and (pool := records.rows[row.pk].pool):
                    records.covered(pool)[pool.schedule.start_of(time.date)] += time.covered
        items = set(self._ready_items(period.last))
        self.items = [item for item in self.items if item not in items]
        if lines := [line for _, line in planned] + plan_items(list(items)):
            run = ExpectedRun(contract.pk, period, is_again)
            yield Expected(contract.client_id, contract.currency, lines, records.pieces, run)
