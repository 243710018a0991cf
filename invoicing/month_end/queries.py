"""Every client's unbilled time up to a day, and what holds it back."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from hashlib import sha256

from django.db.models import QuerySet

from invoicing.billing.queries import Unbilled, remembered_groupings
from invoicing.contracts.assignment import NO_CONTRACT, contract_of_entry
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.rules.grouping import GROUPINGS, Grouping
from invup.models import Member
from invup.money import Money, as_pairs, sum_by_currency
from invup.text.strings import sort_key
from rates.chain import Source
from rates.queries import clients_of
from timeentries.filtering.filters import EntryFilter
from timeentries.models import Entry
from timeentries.pricing import priced_groups
from timeentries.queries import entries_for


@dataclass
class ClientMonth(Unbilled):
    grouping: Grouping = Grouping.PROJECT
    awaiting_since: date | None = None
    # Seconds of the ready time, by project id, project name and currency.
    unrated: Counter[tuple[int, str, str]] = field(default_factory=Counter)
    # Each that has failed or will bill some of the time, with those seconds.
    contracts: list[tuple[ContractStatus, int]] = field(default_factory=list)

    @property
    def missing_rates(self) -> list[tuple[int, str, str, int]]:
        return [(*key, seconds) for key, seconds in sorted(self.unrated.items())]

    @property
    def grouping_label(self) -> str:
        return GROUPINGS[self.grouping][0]

    @property
    def can_be_drafted(self) -> bool:
        return self.client is not None and len(self.ready.money) == 1

    @property
    def is_clear(self) -> bool:
        return self.can_be_drafted and not self.unrated and not self.awaiting_approval.entries

    @property
    def fingerprint(self) -> str:
        """Of what the page says will be drafted."""
        ready = self.ready
        shown = (
            ready.entries,
            ready.billable_seconds,
            ready.without_rate,
            ready.amounts,
            self.grouping.value,
        )
        return sha256(repr(shown).encode()).hexdigest()[:16]


def standings_of(actor: Member, today: date) -> list[ContractStatus]:
    return [ContractStatus(contract, today) for contract in contracts_to_show(actor)]


def unbilled_time(actor: Member, through: date, standings: Iterable[ContractStatus]) -> QuerySet[Entry]:
    """Each with the id of the `contract` that will bill it."""
    entries = EntryFilter(date_to=through, billable=True, invoiced=False).apply(entries_for(actor))
    return entries.annotate(contract=contract_of_entry(actor.firm, list(standings)))


def month_end(actor: Member, through: date, today: date) -> list[ClientMonth]:
    standings = standings_of(actor, today)
    return by_client(actor, unbilled_time(actor, through, standings), standings)


def by_client(
    actor: Member, entries: QuerySet[Entry], standings: Iterable[ContractStatus]
) -> list[ClientMonth]:
    months: dict[int | None, ClientMonth] = defaultdict(lambda: ClientMonth(None))
    for_contracts: Counter[int] = Counter()
    columns = ("project__client", "project_id", "project__name", "approved", "contract")
    for group in priced_groups(actor.firm, entries, *columns):
        client_id, project_id, project, approved, contract_id = group.key
        month = months[client_id]
        month.since = min(month.since or date.max, group.first_date)
        if actor.firm.approvals_required and not approved:
            month.awaiting_approval.add(group)
            month.awaiting_since = min(month.awaiting_since or date.max, group.first_date)
        elif contract_id != NO_CONTRACT:
            for_contracts[contract_id] += group.billed_seconds
        else:
            month.ready.add(group)
            if group.source is Source.NO_RATE:
                month.unrated[project_id, project, group.currency] += group.billed_seconds
    for standing in standings:
        contract = standing.contract
        if contract.pk in for_contracts or standing.status == "failed":
            months[contract.client_id].contracts.append((standing, for_contracts[contract.pk]))
    client_ids = [pk for pk in months if pk]
    groupings = remembered_groupings(actor.firm_id, client_ids)
    for client in clients_of(actor).filter(pk__any=client_ids):
        months[client.pk].client, months[client.pk].grouping = client, groupings[client.pk]
    return sorted(months.values(), key=lambda month: (not month.client, sort_key(str(month.client))))


def sum_ready(months: Iterable[ClientMonth]) -> tuple[int, list[Money]]:
    """Seconds, and an amount for each currency, which adds the clients' rounded ones."""
    ready = [month.ready for month in months if month.client]
    seconds = sum(time.billable_seconds for time in ready)
    return seconds, sum_by_currency(amount for time in ready for amount in time.money)


def total_ready(months: Iterable[ClientMonth]) -> tuple[int, list[tuple[Decimal, str]]]:
    """`sum_ready`, for programs that expect `Decimal`."""
    seconds, amounts = sum_ready(months)
    return seconds, as_pairs(amounts)
