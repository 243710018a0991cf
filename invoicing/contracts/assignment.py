"""Which contract, if any, is going to bill an unbilled entry."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import Case, IntegerField, Q, Value, When
from django.db.models.lookups import Exact

from invoicing.billing.preview import Share
from invoicing.contracts.claims import time_scopes
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.contracts.models import ContractRow
from invoicing.rules.grouping import Billable
from invup.models import Firm, Member
from rates.models import Client
from timeentries.models import Entry
from timeentries.retainers.scope import pool_scopes

NO_CONTRACT = 0


def standings_of_client(actor: Member, client: Client, today: date) -> list[ContractStatus]:
    return [ContractStatus(each, today) for each in contracts_to_show(actor).filter(client=client)]


def row_scopes(firm: Firm, standings: Sequence[ContractStatus]) -> list[tuple[ContractRow, Q]]:
    """An entry belongs to the first row whose condition it meets. A retainer keeps its time for good."""
    row_of_pool = {row.pool_id: row for each in standings for row in each.contract.rows.all()}
    pools = pool_scopes(firm, {each.contract.client_id for each in standings})
    scopes = [(row_of_pool[pool.pk], scope) for pool, scope in pools.items() if pool.pk in row_of_pool]
    return scopes + time_scopes(firm, [each.contract for each in standings])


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
