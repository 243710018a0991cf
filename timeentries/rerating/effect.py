"""What a change of rates would do to unbilled time, before it is saved."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from functools import reduce
from operator import or_
from typing import NamedTuple

from django.contrib.postgres.fields import ArrayField
from django.db.models import Count, DateField, Func, IntegerField, Min, Q, Sum, Value

from invup.models import Firm, Member
from invup.roles import Permission
from rates.book import RateBook, Resolution, Work
from rates.chain import Scope
from rates.editing.proposals import Proposal
from rates.queries import load_rate_book, projects_of
from timeentries.models import BILLED_TIME, UNBILLED, Entry
from timeentries.rerating.value_change import ValueChange

_LOOKUPS = ("member", "project__client", "project", "service")


class Move(NamedTuple):
    project: str
    currency: str
    before: Resolution
    after: Resolution
    tally: ValueChange


@dataclass
class Effect:
    repriced: ValueChange = field(default_factory=ValueChange)
    # Their lock keeps them as they are. The tally says what re-rating would then do.
    locked: ValueChange = field(default_factory=ValueChange)
    locked_project_ids: set[int] = field(default_factory=set)
    # Concerned, but of another day or currency, or with a rate that outranks this one.
    untouched: int = 0
    losing_their_rate: int = 0
    # Largest first.
    moves: list[Move] = field(default_factory=list)
    changes_cost: bool = False


def effect_of(actor: Member, proposal: Proposal) -> Effect:
    actor.require(Permission.SET_RATES)
    now = load_rate_book(actor.firm)
    then = proposal.applied_to(now)
    effect = Effect(changes_cost=bool(_changed_scopes(now, then, "cost_rate")))
    scopes = _changed_scopes(now, then, "bill_rate")
    scopes |= {Scope(service_id=pk) for pk in now.non_billable_service_ids ^ then.non_billable_service_ids}
    scopes |= {Scope()} if now.precedence != then.precedence else set()

    moves: dict[tuple[int, str, Resolution, Resolution], ValueChange] = defaultdict(ValueChange)
    for work, lock, entries, seconds in _unbilled_work(actor.firm, scopes, [now, then]):
        before, after = now.bill_rate(work), then.bill_rate(work)
        if before.rate == after.rate or lock == after.rate is not None:
            effect.untouched += entries
        elif lock is not None:
            effect.locked.add(entries, seconds, (lock, work.currency), (after.rate, work.currency))
            effect.locked_project_ids.add(work.project_id)
        else:
            for tally in (effect.repriced, moves[work.project_id, work.currency, before, after]):
                tally.add(entries, seconds, (before.rate, work.currency), (after.rate, work.currency))
            effect.losing_their_rate += entries if after.rate is None else 0

    names = dict(projects_of(actor).filter(pk__any={key[0] for key in moves}).values_list("id", "name"))
    effect.moves = [Move(names[key[0]], *key[1:], tally) for key, tally in moves.items()]
    effect.moves.sort(key=lambda move: (-abs(move.tally.shifts[0].difference), move.project))
    return effect


def _changed_scopes(now: RateBook, then: RateBook, kind: str) -> set[Scope]:
    def rates(book: RateBook) -> set[tuple[Scope, object]]:
        return {
            (row.scope, (row.currency, getattr(row, kind), row.effective_from, row.effective_to))
            for row in book.rows
            if getattr(row, kind) is not None
        }

    return {scope for scope, _ in rates(now) ^ rates(then)}


def _unbilled_work(
    firm: Firm, scopes: set[Scope], books: Sequence[RateBook]
) -> Iterator[tuple[Work, Decimal | None, int, int]]:
    """Summed over spans of days in which no rate of either book starts or ends."""
    if not scopes:
        return
    entries = Entry.objects.filter(UNBILLED, firm=firm, billable=True)
    if Scope() not in scopes:
        narrowed = (
            Q(**{name: pk for name, pk in zip(_LOOKUPS, scope, strict=True) if pk}) for scope in scopes
        )
        entries = entries.filter(reduce(or_, narrowed))
    rows = [row for book in books for row in book.rows]
    edges = {row.effective_from or date.min for row in rows}
    edges |= {row.effective_to + timedelta(1) for row in rows if row.effective_to}
    era = Func(
        "date",
        Value(sorted(edges | {date.min}), ArrayField(DateField())),
        function="width_bucket",
        output_field=IntegerField(),
    )
    groups = entries.annotate(era=era).values_list(
        "member", "project", "service", "currency", "locked_rate", "era"
    )
    for member, project, service, currency, lock, _, day, count, seconds in groups.annotate(
        Min("date"), count=Count("*"), billed=Sum(BILLED_TIME)
    ):
        yield Work(member, project, service, day, currency), lock, count, seconds
