"""Every client's unbilled work up to a day, and what holds it back."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from hashlib import sha256

from django.db.models import F, Q, QuerySet, Sum

from invoicing.billing.expected import DraftTotals, Expected, ExpectedRun
from invoicing.billing.queries import remembered_groupings
from invoicing.billing.selection import approved_in
from invoicing.billing.summing import item_drafts, wizard_drafts
from invoicing.contracts.assignment import NO_CONTRACT, contract_of_entry
from invoicing.contracts.listing import ContractStatus, contracts_to_show
from invoicing.month_end.deposits import deducted_from
from invoicing.rules.grouping import GROUPINGS, Grouping, PlannedLine
from invoicing.rules.items import Item
from invoicing.unbilled.clients import ClientValue, MissingRate, add_up_by_client, missing_rates
from invoicing.unbilled.question import Question
from invoicing.unbilled.sources import expected_drafts
from invup.models import Member
from invup.money import Money, as_pairs, sum_by_currency
from invup.text.strings import sort_key
from rates.queries import projects_of
from timeentries.filtering.filters import EntryFilter
from timeentries.models import BILLED_TIME, Entry
from timeentries.queries import entries_for
from timeentries.valuation import BILLED_BY_TIME


@dataclass
class ClientMonth(ClientValue):
    grouping: Grouping = Grouping.PROJECT
    awaiting_since: date | None = None
    # Seconds of the ready time, by project id, project name and currency.
    unrated: Counter[tuple[int, str, str]] = field(default_factory=Counter)
    # Each that has failed or will bill some of the time, with those seconds.
    contracts: list[tuple[ContractStatus, int]] = field(default_factory=list)

    # Seconds that would be billed at 0, on the wizard's draft or a contract's.
    lacking: Counter[MissingRate] = field(default_factory=Counter, kw_only=True)
    # Those with the project's name.
    rates_to_set: list[tuple[MissingRate, str, int]] = field(default_factory=list, kw_only=True)
    # Of the draft that Month end makes, and what deposits take off it, before tax.
    lines: list[PlannedLine] = field(default_factory=list, kw_only=True)
    deducted: Money | None = field(default=None, kw_only=True)

    def add(self, draft: Expected, standings: Mapping[int, ContractStatus]) -> None:
        super().add(draft, standings)
        self.lines += draft.lines if draft.run is None else []
        self.lacking.update({rate: seconds for rate, (_, seconds) in missing_rates(draft).items()})
        for time in draft.waiting:
            if draft.pieces[time.id].awaits_approval:
                self.awaiting_since = min(self.awaiting_since or date.max, time.date)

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
        return self.can_be_drafted and not self.unrated and not self.awaiting_approval.has_work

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
            *sorted(item.key for item in ready.items),
            *([] if self.deducted is None else [self.deducted.amount.normalize()]),
        )
        return sha256(repr(shown).encode()).hexdigest()[:16]


def standings_of(actor: Member, today: date) -> list[ContractStatus]:
    return [ContractStatus(contract, today) for contract in contracts_to_show(actor)]


def unbilled_time(actor: Member, through: date, standings: Iterable[ContractStatus]) -> QuerySet[Entry]:
    """Each with the id of the `contract` that will bill it."""
    entries = EntryFilter(date_to=through, billable=True, invoiced=False).apply(entries_for(actor))
    return entries.filter(BILLED_BY_TIME).annotate(contract=contract_of_entry(actor.firm, list(standings)))


def month_end(actor: Member, through: date, today: date) -> list[ClientMonth]:
    question = Question(actor, today, through)
    return _months(actor, expected_drafts(question), question.standings.values())


def by_client(
    actor: Member, entries: QuerySet[Entry], standings: Iterable[ContractStatus], items: Iterable[Item] = ()
) -> list[ClientMonth]:
    """For some of `unbilled_time`. A contract's share of it is counted, but not valued."""
    drafts = [*wizard_drafts(actor.firm, entries.filter(Q(contract=NO_CONTRACT))), *item_drafts(items)]
    standings = list(standings)
    claimed = (
        entries.filter(approved_in(actor.firm)).values_list(F("contract")).annotate(sum=Sum(BILLED_TIME))
    )
    return _months(actor, drafts, standings, dict(claimed.order_by()) if standings else {})


def _months(
    actor: Member,
    drafts: list[Expected],
    standings: Iterable[ContractStatus],
    claimed: Mapping[int, int] | None = None,
) -> list[ClientMonth]:
    by_id, claimed = {each.contract.pk: each for each in standings}, claimed or {}
    # These are listed even when they have nothing to draft.
    mentions = [
        Expected(each.contract.client_id, each.contract.currency, [], {}, ExpectedRun(pk, None))
        for pk, each in by_id.items()
        if each.status == "failed" or pk in claimed
    ]
    months = add_up_by_client(actor, [*drafts, *mentions], by_id, lambda: ClientMonth(None))
    groupings = remembered_groupings(actor.firm_id, [month.client.pk for month in months if month.client])
    unrated = {rate.project_id for month in months for rate in month.lacking}
    names = dict(projects_of(actor).filter(pk__any=unrated).values_list("id", "name"))
    of_client = {month.client.pk if month.client else None: month for month in months}
    for draft in drafts:
        for rate, (_, seconds) in missing_rates(draft).items() if draft.run is None else ():
            of_client[draft.client_id].unrated[rate.project_id, names[rate.project_id], rate.currency] += (
                seconds
            )
    ready = {
        month.client: (month.ready.money[0].code, month.lines)
        for month in months
        if month.client and month.can_be_drafted
    }
    deducted = deducted_from(actor.firm, ready)
    for month in months:
        month.deducted = deducted.get(month.client)
        month.grouping = groupings[month.client.pk] if month.client else month.grouping
        month.rates_to_set = [(rate, names[rate.project_id], time) for rate, time in month.lacking.items()]
        month.rates_to_set.sort(
            key=lambda each: (sort_key(each[1]), each[0].currency, each[0].member_id or 0)
        )
        month.contracts = [
            (each.standing, claimed.get(pk, each.seconds)) for pk, each in month.by_contract.items()
        ]
    return months


def sum_of_contracts(months: Iterable[ClientMonth]) -> DraftTotals:
    totals = DraftTotals()
    for month in months:
        for value in month.by_contract.values():
            totals.merge(value.totals)
    return totals


def sum_ready(months: Iterable[ClientMonth]) -> tuple[int, list[Money]]:
    """Seconds, and an amount for each currency, which adds the clients' rounded ones."""
    ready = [month.ready for month in months if month.client]
    seconds = sum(time.billable_seconds for time in ready)
    return seconds, sum_by_currency(amount for time in ready for amount in time.money)


def total_ready(months: Iterable[ClientMonth]) -> tuple[int, list[tuple[Decimal, str]]]:
    """`sum_ready`, for programs that expect `Decimal`."""
    seconds, amounts = sum_ready(months)
    return seconds, as_pairs(amounts)
