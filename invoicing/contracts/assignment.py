"""Which contract, if any, is going to bill an unbilled entry."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db.models import Case, IntegerField, Q, Value, When

from invoicing.billing.preview import Share
from invoicing.contracts.claims import matches
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.rules.grouping import Billable
from invup.models import Firm, Member
from rates.models import Client
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.retainers.scope import pool_scopes

NO_CONTRACT = 0


def contract_of_entry(firm: Firm, standings: Sequence[ContractStatus]) -> Case:
    """A retainer keeps its time for good. Another row keeps it for as long as a run is to come."""
    rows = [(standing, row) for standing in standings for row in standing.contract.rows.all()]
    contract_of_pool = {row.pool_id: row.contract_id for _, row in rows}
    cases = [
        When(scope, then=contract_of_pool.get(pool.pk, NO_CONTRACT))
        for pool, scope in pool_scopes(firm, {each.contract.client_id for each in standings}).items()
    ]
    for standing, row in rows:
        if standing.next_period and row.pricing.counts_time:
            contract = standing.contract
            within = EntryFilter(contract.starts_on, contract.ends_on, client_ids=(contract.client_id,))
            cases.append(
                When(within.condition & Q(currency=contract.currency) & matches(row), then=contract.pk)
            )
    return Case(*cases, default=Value(NO_CONTRACT), output_field=IntegerField())


def shares_of_contracts(
    actor: Member, client: Client, entries: Sequence[Billable], today: date
) -> list[tuple[ContractStatus, Share]]:
    """Those of the entries that each of the client's contracts would bill, if they were left."""
    standings = [ContractStatus(each, today) for each in contracts_to_show(actor).filter(client=client)]
    if not standings:
        return []
    unbilled = {entry.id: entry for entry in entries if not entry.invoiced}
    stored = Entry.objects.filter(firm=actor.firm, pk__any=list(unbilled))
    own = defaultdict(list)
    for pk, contract_id in stored.values_list("id", contract_of_entry(actor.firm, standings)):
        own[contract_id].append(unbilled[pk])
    return [(each, Share(own[each.contract.pk])) for each in standings if each.contract.pk in own]
