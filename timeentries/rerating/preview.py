"""What re-rating, unlocking or filling in costs would change."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple

from django.db import models
from django.db.models import F, Q, QuerySet

from invup.firms.models import LockPolicy
from invup.firms.queries import members_of
from invup.models import Member
from invup.money import rate_per
from invup.roles import Permission
from invup.text.strings import sort_key
from rates.book import RateBook, Work
from rates.chain import Source
from rates.queries import load_rate_book, projects_of
from timeentries.filtering.filters import EntryFilter
from timeentries.models import BILLED_TIME, UNBILLED, Entry
from timeentries.rerating.value_change import ValueChange


class Action(models.TextChoices):
    RERATE = "rerate", "Re-rate"
    UNLOCK = "unlock", "Unlock"
    FILL_COSTS = "fill_costs", "Fill in costs"


@dataclass(frozen=True)
class Rerating:
    action: Action = Action.RERATE
    filter: EntryFilter = field(default_factory=EntryFilter)
    # Empty takes all that match.
    entry_ids: Collection[int] = ()
    left_out_keys: Collection[str] = ()


class Price(NamedTuple):
    """A bill rate, or a cost rate, which has no source."""

    rate: Decimal | None
    currency: str
    source: Source | None = None
    locked: bool = False


class Change(NamedTuple):
    project_id: int
    member_id: int
    before: Price
    after: Price

    @property
    def key(self) -> str:
        return sha256(repr(self).encode()).hexdigest()[:10]


@dataclass
class Group:
    change: Change
    project: str = ""
    member: str = ""
    entry_ids: list[int] = field(default_factory=list)
    tally: ValueChange = field(default_factory=ValueChange)


@dataclass
class Preview:
    groups: list[Group] = field(default_factory=list)
    # Those too that were left out.
    offered: list[Group] = field(default_factory=list)
    total: ValueChange = field(default_factory=ValueChange)
    # They stay as they are, because today's rates have nothing for them.
    without_rate: int = 0

    @property
    def fingerprint(self) -> str:
        changes = [(group.change, group.entry_ids, group.tally.shifts) for group in self.groups]
        return sha256(repr(changes).encode()).hexdigest()


def preview_rerating(
    actor: Member, rerating: Rerating, *, lock: bool = False, book: RateBook | None = None
) -> Preview:
    """With a `book`, what it will do once those rates are saved."""
    actor.require(Permission.SET_RATES)
    preview, groups, left_out = Preview(), {}, set(rerating.left_out_keys)
    for pk, seconds, change in _changes(actor, rerating, book, lock=lock):
        if change.after.rate is None and rerating.action != Action.UNLOCK and _would_lose_by_it(change):
            preview.without_rate += 1
            continue
        if change not in groups:
            groups[change] = Group(change), change.key not in left_out
        group, is_taken = groups[change]
        group.entry_ids.append(pk)
        for tally in (group.tally, preview.total) if is_taken else (group.tally,):
            tally.add(1, seconds, change.before[:2], change.after[:2])

    projects, members = (dict(rows(actor).values_list("id", "name")) for rows in (projects_of, members_of))
    for group, _ in groups.values():
        group.project, group.member = projects[group.change.project_id], members[group.change.member_id]
        preview.offered.append(group)
    preview.offered.sort(key=lambda group: (sort_key(group.project), sort_key(group.member)))
    preview.groups = [group for group in preview.offered if groups[group.change][1]]
    return preview


def _would_lose_by_it(change: Change) -> bool:
    """An unlocked entry may follow its project into a currency that has no rate yet."""
    return change.before.locked or change.before.source is None


def _candidates(actor: Member, rerating: Rerating) -> QuerySet[Entry]:
    entries = rerating.filter.apply(Entry.objects.filter(firm=actor.firm)).order_by("id")
    if rerating.entry_ids:
        entries = entries.filter(pk__any=rerating.entry_ids)
    if rerating.action == Action.FILL_COSTS:
        # Invoiced time too: its cost is no part of the invoice, but is of the margin.
        return entries.filter(cost_rate=None)
    return entries.filter(UNBILLED, Q(locked_rate__isnull=False) | ~Q(currency=F("project__currency")))


def _changes(
    actor: Member, rerating: Rerating, book: RateBook | None, *, lock: bool
) -> Iterator[tuple[int, int, Change]]:
    entries = _candidates(actor, rerating)
    if lock:
        entries = entries.select_for_update(of=["self"], no_key=True)
    columns = (
        "project__currency",
        "id",
        "seconds",
        "billable",
        "locked_rate",
        "locked_source",
        "locked_day_seconds",
    )
    rows = list(entries.values_list(*Work._fields, *columns, BILLED_TIME))
    book = book or load_rate_book(actor.firm)
    keeps_locks = rerating.action == Action.RERATE and actor.firm.rate_lock_policy != LockPolicy.NONE
    for row in rows:
        work = Work(*row[:5])
        currency, pk, worked, billable, locked_rate, locked_source, day_seconds, billed = row[5:]
        if rerating.action == Action.FILL_COSTS:
            before, after = Price(None, book.home_currency), Price(book.cost_rate(work), book.home_currency)
            yield pk, worked, Change(work.project_id, work.member_id, before, after)
            continue
        is_locked = locked_rate is not None
        before = (
            Price(rate_per(day_seconds, locked_rate), work.currency, Source(locked_source), True)
            if is_locked
            else _resolved(book, work)
        )
        after = _resolved(book, work._replace(currency=currency))._replace(locked=is_locked and keeps_locks)
        if before != after:
            yield pk, billed if billable else 0, Change(work.project_id, work.member_id, before, after)


def _resolved(book: RateBook, work: Work) -> Price:
    rate, source = book.bill_rate(work)
    return Price(rate, work.currency, source)
