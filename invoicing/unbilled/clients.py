"""The expected drafts, added up for each client."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypeVar

from invoicing.billing.expected import DraftTotals, Expected, ExpectedRun, lacks_a_rate
from invoicing.billing.queries import Unbilled
from invoicing.contracts.listing import ContractStatus
from invoicing.unbilled.question import Question
from invoicing.unbilled.sources import expected_drafts
from invup.models import Member
from invup.text.strings import sort_key
from rates.queries import clients_of


@dataclass
class ContractValue:
    standing: ContractStatus
    totals: DraftTotals = field(default_factory=DraftTotals)
    runs: list[ExpectedRun] = field(default_factory=list)
    # On no draft yet, though it needs no approval: its task is open, or its period has not begun.
    later_seconds: int = 0

    @property
    def seconds(self) -> int:
        return self.totals.billable_seconds + self.later_seconds

    @property
    def to_bill_again(self) -> list[ExpectedRun]:
        return [run for run in self.runs if run.is_again]


@dataclass(kw_only=True)
class ClientValue(Unbilled):
    """`ready` is what the wizard would draft, and `total` is that with what contracts will."""

    total: DraftTotals = field(default_factory=DraftTotals)
    by_contract: dict[int, ContractValue] = field(default_factory=dict)

    def add(self, draft: Expected, standings: Mapping[int, ContractStatus]) -> None:
        self.add_draft(draft)
        if run := draft.run:
            value = self.by_contract.setdefault(run.contract_id, ContractValue(standings[run.contract_id]))
            value.totals.add_draft(draft)
            value.runs += [run] if draft.lines else []
            value.later_seconds += sum(
                each.seconds for each in draft.waiting if not draft.pieces[each.id].awaits_approval
            )

    def close(self) -> None:
        for totals in (self.ready, *(value.totals for value in self.by_contract.values())):
            self.total.merge(totals)


Row = TypeVar("Row", bound=ClientValue)


def add_up_by_client(
    actor: Member, drafts: Iterable[Expected], standings: Mapping[int, ContractStatus], new: Callable[[], Row]
) -> list[Row]:
    """By name, and work without a client last."""
    rows: dict[int | None, Row] = {}
    for draft in drafts:
        if draft.client_id not in rows:
            rows[draft.client_id] = new()
        rows[draft.client_id].add(draft, standings)
    for row in rows.values():
        row.close()
    for client in clients_of(actor).filter(pk__any=[pk for pk in rows if pk]):
        rows[client.pk].client = client
    return sorted(rows.values(), key=lambda row: (not row.client, sort_key(str(row.client))))


def value_by_client(actor: Member, today: date, client_id: int | None = None) -> list[ClientValue]:
    question = Question(actor, today, client_ids=[client_id] if client_id else None)
    return add_up_by_client(actor, expected_drafts(question), question.standings, lambda: ClientValue(None))


class MissingRate(NamedTuple):
    """The rate that some time lacks: a project's, or a member's own where a contract takes no other."""

    project_id: int
    currency: str
    member_id: int | None


def missing_rates(draft: Expected) -> dict[MissingRate, tuple[int, int]]:
    """With the entries and the seconds that would be billed at 0."""
    entries: Counter[MissingRate] = Counter()
    seconds: Counter[MissingRate] = Counter()
    for time in filter(lacks_a_rate, draft.time):
        piece = draft.pieces[time.id]
        rate = MissingRate(time.project_id, time.currency, time.member_id if piece.needs_base_rate else None)
        entries[rate] += piece.entries
        seconds[rate] += time.seconds
    return {rate: (entries[rate], seconds[rate]) for rate in entries}
