"""Which contract, if any, is going to bill an unbilled entry."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date

from django.db.models import Case, IntegerField, Q, Value, When
from django.db.models.lookups import Exact

from invoicing.billing.preview import Share
from invoicing.contracts.claims import matches
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.contracts.models import ContractRow, Run, RunOutcome
from invoicing.invoices.models import Status
from invoicing.rules.grouping import Billable
from invup.models import Firm, Member
from rates.models import Client
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.retainers.scope import pool_scopes

NO_CONTRACT = 0


def standings_of_client(actor: Member, client: Client, today: date) -> list[ContractStatus]:
    return [ContractStatus(each, today) for each in contracts_to_show(actor).filter(client=client)]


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


def row_scopes(firm: Firm, standings: Sequence[ContractStatus]) -> list[tuple[ContractRow, Q]]:
    """An entry belongs to the first row whose condition it meets.

    A retainer keeps its time for good. Another row keeps it for as long as a run is to come, or to repeat.
    """
    rows = [(standing, row) for standing in standings for row in standing.contract.rows.all()]
    row_of_pool = {row.pool_id: row for _, row in rows}
    pools = pool_scopes(firm, {each.contract.client_id for each in standings})
    scopes = [(row_of_pool[pool.pk], scope) for pool, scope in pools.items() if pool.pk in row_of_pool]
    repeats = runs_to_repeat(firm, [each.contract.pk for each in standings])
    for standing, row in rows:
        contract = standing.contract
        if row.pricing.counts_time and (standing.next_period or repeats[contract.pk]):
            last = contract.ends_on if standing.next_period else repeats[contract.pk][-1].period_end
            within = EntryFilter(contract.starts_on, last, client_ids=(contract.client_id,))
            scopes.append((row, within.condition & Q(currency=contract.currency) & matches(row)))
    return scopes


def first_met(scopes: Iterable[tuple[int, Q]]) -> Case:
    cases = (When(scope, then=pk) for pk, scope in scopes)
    return Case(*cases, default=Value(NO_CONTRACT), output_field=IntegerField())


def contract_of_entry(firm: Firm, standings: Sequence[ContractStatus]) -> Case:
    return first_met((row.contract_id, scope) for row, scope in row_scopes(firm, standings))


def of_no_contract(firm: Firm, standings: Sequence[ContractStatus]) -> Q:
    """Time that is invoiced already is no contract's to bill."""
    return Q(Exact(contract_of_entry(firm, standings), NO_CONTRACT)) | Q(invoiced=True)


def shares_of_contracts(
    firm: Firm, standings: Sequence[ContractStatus], entries: Sequence[Billable]
) -> list[tuple[ContractStatus, Share]]:
    """Those of the entries that each of the contracts would bill, if they were left."""
    if not standings:
        return []
    unbilled = {entry.id: entry for entry in entries if not entry.invoiced}
    stored = Entry.objects.filter(firm=firm, pk__any=list(unbilled))
    own = defaultdict(list)
    for pk, contract_id in stored.values_list("id", contract_of_entry(firm, standings)):
        own[contract_id].append(unbilled[pk])
    return [(each, Share(own[each.contract.pk])) for each in standings if each.contract.pk in own]
