"""What a change of rates would do to the next drafts, before it is saved."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

from django.db.models import F

from invoicing.billing.expected import DraftTotals, Expected, Piece, lacks_a_rate
from invoicing.rate_effect.drafts import shifts_between, shifts_by_rerating
from invoicing.rate_effect.reach import Reach
from invoicing.rules.grouping import Billable
from invoicing.rules.items import Item
from invoicing.sources.base import Wanted
from invoicing.sources.registry import count_items, unbilled_items
from invoicing.unbilled.question import Question
from invoicing.unbilled.sources import expected_drafts
from invoicing.unbilled.supposing import Supposed
from invup.models import Member
from invup.money import Money, sum_by_currency
from invup.roles import Permission
from rates.book import NO_RATE, NON_BILLABLE, Resolution
from rates.editing.proposals import Proposal
from rates.queries import load_rate_book, projects_of
from timeentries.filtering.filters import EntryFilter
from timeentries.models import UNBILLED, Entry
from timeentries.rerating.preview import Rerating, preview_rerating
from timeentries.rerating.value_change import Shift, ValueChange
from timeentries.valuation import BILLED_BY_TIME

PROJECTS_IN_A_LINK = 50


class Move(NamedTuple):
    project: str
    currency: str
    before: Resolution
    after: Resolution
    tally: ValueChange


@dataclass
class Repriced:
    entries: int = 0
    seconds: int = 0
    # What the drafts that change come to, before and after.
    shifts: list[Shift] = field(default_factory=list)

    @property
    def changes_amounts(self) -> bool:
        """Work that only passes from one client's drafts to another's does not."""
        return any(shift.difference for shift in self.shifts)


@dataclass
class MovedItems:
    """The unbilled milestones and expenses of projects that get another client or currency."""

    before: Sequence[Item] = ()
    after: Sequence[Item] = ()

    @property
    def count(self) -> str:
        return count_items({item.key: item.source for item in (*self.before, *self.after)}.values())

    @property
    def money(self) -> Sequence[Money]:
        """What they would then bill for."""
        return sum_by_currency(item.money for item in self.after if item.client_id)

    @property
    def lose_their_client(self) -> bool:
        return any(item.client_id is None for item in self.after)

    @property
    def unpriced(self) -> int:
        return len({item.key for item in self.before} - {item.key for item in self.after})


@dataclass
class Effect:
    repriced: Repriced = field(default_factory=Repriced)
    items: MovedItems = field(default_factory=MovedItems)
    # Largest first.
    moves: list[Move] = field(default_factory=list)
    losing_their_rate: int = 0
    # Within the change's reach, but with no rate before it or after.
    still_unpriced: DraftTotals = field(default_factory=DraftTotals)
    # Would move, but for their lock.
    held_by_locks: int = 0
    # What the panel's link opens, and what that will do once the change is saved.
    rerating: Rerating = field(default_factory=Rerating)
    locked: Repriced = field(default_factory=Repriced)
    # Not locked, so their value in reports follows the rates.
    invoiced: ValueChange = field(default_factory=ValueChange)
    # Within reach, but of another day or currency, or with a rate or a contract that outranks this one.
    untouched: int = 0
    changes_cost: bool = False


def effect_of(actor: Member, proposal: Proposal, today: date) -> Effect:
    actor.require(Permission.SET_RATES)
    now = load_rate_book(actor.firm)
    reach = Reach(now, proposal.applied_to(now))
    effect = Effect(changes_cost=reach.changes_cost)
    entries = Entry.objects.filter(firm=actor.firm)

    # A contract may bill time that is not billable.
    client_ids: set[int | None] = set(
        reach.narrowed(entries.filter(UNBILLED)).values_list("project__client", flat=True).distinct()
    )
    within_reach, locked_project_ids = 0, set()
    for work, lock, count, _ in reach.summed(entries.filter(UNBILLED, BILLED_BY_TIME, billable=True)):
        within_reach += count
        if lock is not None and reach.then.bill_rate(work).rate not in (lock, now.bill_rate(work).rate):
            effect.held_by_locks += count
            locked_project_ids.add(work.project_id)
    for work, _, count, seconds in reach.summed(entries.filter(~UNBILLED, billable=True, locked_rate=None)):
        before, after = now.bill_rate(work).rate, reach.then.bill_rate(work).rate
        # Where the unit or the day changes, invoiced time is locked first.
        if before != after and work.project_id not in reach.recounted:
            effect.invoiced.add(count, seconds, (before, work.currency), (after, work.currency))

    supposed = Supposed(proposal.clients, proposal.billable, currencies=proposal.currencies)
    effect.items = _moved_items(actor, proposal)
    client_ids |= {item.client_id for item in (*effect.items.before, *effect.items.after)}
    if client_ids:
        client_ids |= set(proposal.clients.values())
        if proposal.clients:
            # Time that leaves or joins the projects without a client leaves or joins the drafts.
            client_ids.discard(None)
        apart = (reach.era, F("locked_rate"), F("locked_source"), F("locked_day_seconds"))
        saved = Question(
            actor,
            today,
            client_ids=client_ids,
            with_waiting=True,
            book=now,
            apart=apart,
            by_member=True,
            by_entry=bool(proposal.clients or proposal.day_terms),
        )
        proposed = replace(saved, book=reach.then, supposed=supposed)
        _compare(actor, effect, reach, expected_drafts(saved), expected_drafts(proposed))
    if locked_project_ids:
        # So that following the link does not also re-rate the firm's other locks, such as imported ones.
        named = sorted(locked_project_ids) if len(locked_project_ids) <= PROJECTS_IN_A_LINK else []
        effect.rerating = Rerating(filter=EntryFilter(project_ids=tuple(named)))
        preview = preview_rerating(actor, effect.rerating, book=reach.then)
        once_saved = Question(actor, today, book=reach.then, supposed=supposed, apart=[reach.era])
        shifts = shifts_by_rerating(once_saved, preview)
        effect.locked = Repriced(preview.total.entries, preview.total.seconds, shifts)
    told = effect.repriced.entries + effect.held_by_locks + effect.still_unpriced.entries
    effect.untouched = max(within_reach - told, 0)
    return effect


def _moved_items(actor: Member, proposal: Proposal) -> MovedItems:
    if not (project_ids := (*proposal.clients, *proposal.currencies)):
        return MovedItems()
    saved = Wanted(filter=EntryFilter(project_ids=project_ids))
    proposed = replace(saved, clients=proposal.clients, currencies=proposal.currencies)
    return MovedItems(unbilled_items(actor.firm, saved), unbilled_items(actor.firm, proposed))


def _compare(
    actor: Member, effect: Effect, reach: Reach, before: Sequence[Expected], after: Sequence[Expected]
) -> None:
    old, new = _time_by_key(before), _time_by_key(after)
    moves: dict[tuple[int, str, Resolution, Resolution], ValueChange] = defaultdict(ValueChange)
    moved = set()
    for key, (time, piece, client_id) in (old | new).items():
        was, becomes = (_price(each[key][0]) if key in each else NON_BILLABLE for each in (old, new))
        currency = time.currency
        if was.rate != becomes.rate:
            tally = moves[time.project_id, currency, was, becomes]
            tally.add(piece.entries, time.seconds, (was.rate, currency), (becomes.rate, currency))
            effect.repriced.entries += piece.entries
            effect.repriced.seconds += time.seconds
            effect.losing_their_rate += piece.entries if becomes.rate is None else 0
            moved.add((client_id, currency))
        elif becomes.rate is None and reach.includes(time.member_id, time.project_id, time.service_id):
            effect.still_unpriced.add_time(time, piece)

    effect.repriced.shifts = shifts_between(before, after, moved)
    names = dict(projects_of(actor).filter(pk__any={key[0] for key in moves}).values_list("id", "name"))
    effect.moves = [Move(names[key[0]], *key[1:], tally) for key, tally in moves.items()]
    effect.moves.sort(key=lambda move: (-abs(move.tally.shifts[0].difference), move.project))


def _time_by_key(drafts: Sequence[Expected]) -> dict[Hashable, tuple[Billable, Piece, int | None]]:
    return {
        draft.pieces[time.id].key: (time, draft.pieces[time.id], draft.client_id)
        for draft in drafts
        for time in draft.time
    }


def _price(time: Billable) -> Resolution:
    return NO_RATE if lacks_a_rate(time) else Resolution(time.rate, time.source)
