"""Which of a client's unbilled time each row of a contract bills."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.db.models import Case, IntegerField, Prefetch, Q, QuerySet, Value, When, prefetch_related_objects

from invoicing.contracts import queries
from invoicing.contracts.models import Contract, ContractRow, Run, RunOutcome
from invoicing.invoices.models import Status
from invoicing.products.models import BillBy
from invup.models import Firm
from timeentries.filtering.filters import EntryFilter
from timeentries.models import BILLED_TIME, UNBILLED, Entry
from timeentries.retainers.scope import pool_scopes
from timeentries.valuation import BILLED_BY_TIME

ENTRY_COLUMNS = ("id", "date", "currency", "approved", "task__finished", BILLED_TIME)


class ClaimedEntry(NamedTuple):
    """`ENTRY_COLUMNS`, and the row that it goes to."""

    id: int
    day: date
    currency: str
    approved: bool
    finished: bool | None
    seconds: int
    row_id: int


def awaits_approval(row: ContractRow, entry: ClaimedEntry) -> bool:
    return not entry.approved and row.pricing.bill_by != BillBy.ALL and row.contract.firm.approvals_required


@dataclass
class Claims:
    entry_ids: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    unapproved_ids: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    days: dict[int, date] = field(default_factory=dict)
    # Seconds that a row matches but cannot bill yet, or at all.
    unapproved: int = 0
    unfinished: int = 0
    other_currency: int = 0

    def add(self, row: ContractRow, entry: ClaimedEntry) -> None:
        self.days[entry.id] = entry.day
        if entry.currency != row.contract.currency:
            self.other_currency += entry.seconds
        elif awaits_approval(row, entry):
            self.unapproved += entry.seconds
            self.unapproved_ids[row.pk].append(entry.id)
        elif row.pricing.bill_by == BillBy.FINISHED_TASKS and not entry.finished:
            self.unfinished += entry.seconds
        else:
            self.entry_ids[row.pk].append(entry.id)


def time_of(contract: Contract, through: date) -> QuerySet[Entry]:
    within = EntryFilter(date_from=contract.starts_on, date_to=through, client_ids=(contract.client_id,))
    return within.apply(Entry.objects.filter(firm=contract.firm_id))


def claim_time(contract: Contract, rows: Sequence[ContractRow], through: date, *, lock: bool) -> Claims:
    """An entry goes to the first row that matches it, unless a retainer or an older contract keeps it."""
    entries, claims = time_of(contract, through).filter(UNBILLED, BILLED_BY_TIME), Claims()
    if lock:
        # Locked before they are read, and in id order, as the wizard does.
        held = entries.order_by("id").select_for_update(of=["self"], no_key=True)
        entries = entries.filter(pk__any=list(held.values_list("id", flat=True)))
    by_id = {row.pk: row for row in rows}
    columns = (*ENTRY_COLUMNS, _row_of_entry(contract, rows))
    for entry in map(ClaimedEntry._make, entries.values_list(*columns)):
        if entry.row_id:
            claims.add(by_id[entry.row_id], entry)
    return claims


def matches(row: ContractRow) -> Q:
    pricing = row.pricing
    narrowed = EntryFilter(
        date_from=row.counts_from,
        project_ids=tuple(row.projects_billed),
        topic_ids=tuple(pricing.topic_ids),
        billable=pricing.billable_only or None,
    )
    needs_task = Q(task__isnull=False) if pricing.bill_by == BillBy.FINISHED_TASKS else Q()
    return Q(firm=row.firm_id) & narrowed.condition & needs_task


def runs_to_repeat(firm: Firm, contract_ids: Collection[int]) -> dict[int, list[Run]]:
    """By contract, oldest first: those whose invoice was deleted or voided. A credit is meant to stand."""
    gone = Q(invoice=None, outcome=RunOutcome.BILLED) | Q(invoice__status=Status.VOID)
    runs = defaultdict(list)
    if contract_ids:
        for run in Run.objects.filter(gone, firm=firm, contract__any=contract_ids, is_extra=False).order_by(
            "period_start"
        ):
            runs[run.contract_id].append(run)
    return runs


def time_scopes(firm: Firm, contracts: Iterable[Contract]) -> list[tuple[ContractRow, Q]]:
    """Oldest contract first, the time that each row keeps for as long as a run is to come, or to repeat."""
    contracts = sorted(contracts, key=lambda each: each.pk)
    repeats, scopes = runs_to_repeat(firm, [each.pk for each in contracts]), []
    for contract in contracts:
        if (goes_on := queries.next_period(contract)) or repeats[contract.pk]:
            last = contract.ends_on if goes_on else repeats[contract.pk][-1].period_end
            within = EntryFilter(
                contract.starts_on, last, client_ids=(contract.client_id,), currency=contract.currency
            )
            scopes += [
                (row, within.condition & matches(row))
                for row in contract.rows.all()
                if row.pricing.counts_time
            ]
    return scopes


def _scopes_among_rivals(contract: Contract) -> list[tuple[ContractRow, Q]]:
    """Those of all the client's contracts, if it has several."""
    contracts = list(
        queries.with_last_run(Contract.objects.filter(firm=contract.firm_id, client=contract.client_id))
    )
    if len(contracts) < 2:
        return []
    prefetch_related_objects(contracts, Prefetch("rows", ContractRow.objects.select_related("product")))
    return time_scopes(contract.firm, contracts)


def _row_of_entry(contract: Contract, rows: Sequence[ContractRow]) -> Case:
    row_of_pool = {row.pool_id: row.pk for row in rows}
    scopes = pool_scopes(contract.firm, [contract.client_id])
    counting = [row for row in rows if row.pricing.counts_time]
    shared = _scopes_among_rivals(contract) if counting else []
    return Case(
        *(When(scope, then=row_of_pool.get(pool.pk, 0)) for pool, scope in scopes.items()),
        *(When(scope, then=row.pk if row in counting else 0) for row, scope in shared),
        *(When(matches(row), then=row.pk) for row in counting),
        default=Value(0),
        output_field=IntegerField(),
    )
