from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from django.db.models import Case, Expression, F, Q, QuerySet

from invoicing.contracts.assignment import first_met, row_scopes
from invoicing.contracts.items import ItemClaims
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.rules.items import Item
from invoicing.sources.base import Wanted
from invoicing.sources.registry import unbilled_items
from invoicing.unbilled.supposing import Supposed
from invup.models import Member
from rates.book import RateBook
from timeentries.models import UNBILLED, Entry
from timeentries.queries import entries_for
from timeentries.valuation import BILLED_BY_TIME


@dataclass(frozen=True)
class Question:
    """Which unbilled work to value, and how."""

    actor: Member
    today: date
    # The last day of work. A contract's period is valued whole if it has ended by then or has such work.
    through: date | None = None
    # None takes all. Among the ids, None stands for projects without a client.
    client_ids: Collection[int | None] | None = None
    # As if all time were approved and all tasks finished.
    with_waiting: bool = False
    # In place of the saved rates.
    book: RateBook | None = None
    # In place of what is saved. The book must agree with it.
    supposed: Supposed = field(default_factory=Supposed)
    # Entries that differ in any of these are not summed, so that the caller can tell them apart.
    apart: Sequence[Expression | F] = ()
    # Entries that differ in this are summed, which is quicker, but as separate `parts` of their piece.
    dated_by: Expression | None = None
    # Otherwise summed time may name no member or service.
    by_member: bool = False
    # Nothing is summed, so that an entry can be followed from one kind of draft to another.
    by_entry: bool = False

    @cached_property
    def standings(self) -> dict[int, ContractStatus]:
        contracts = contracts_to_show(self.actor)
        if self.client_ids is not None:
            contracts = contracts.filter(client__any=[pk for pk in self.client_ids if pk])
        return {contract.pk: ContractStatus(contract, self.today) for contract in contracts}

    @cached_property
    def row_of_entry(self) -> Case:
        """The id of the contract's row that will bill it."""
        scopes = row_scopes(self.actor.firm, list(self.standings.values()))
        return first_met((row.pk, scope) for row, scope in scopes)

    @cached_property
    def items(self) -> dict[int | None, list[Item]]:
        """The clients' unbilled items of any day, by the contract that will bill them, or else under None."""
        firm, found = self.actor.firm, defaultdict(list)
        claims = ItemClaims(firm, (each.contract for each in self.standings.values()))
        as_if = self.supposed
        wanted = Wanted(
            self.client_ids, clients=as_if.clients, currencies=as_if.currencies, billings=as_if.billings
        )
        for item in unbilled_items(firm, wanted):
            found[claims.contract_of(item)].append(item)
        return found

    @property
    def entries(self) -> QuerySet[Entry]:
        """The clients' unbilled entries, of any day."""
        entries = self.supposed.applied_to(entries_for(self.actor)).filter(UNBILLED, BILLED_BY_TIME)
        if self.client_ids is None:
            return entries
        named = Q(project__client__any=[pk for pk in self.client_ids if pk])
        return entries.filter(named | Q(project__client=None) if None in self.client_ids else named)
