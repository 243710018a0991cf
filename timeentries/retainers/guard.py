"""Asks before, or blocks, time that takes a retainer past its hours."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.db.models import Q

from invup.db import advisory_locks
from invup.models import Firm
from invup.refusals import Refusal, Unconfirmed
from invup.text import formats
from invup.text.durations import format_duration
from timeentries.models import Entry
from timeentries.retainers.balances import Balance, balances_of
from timeentries.retainers.models import Pool
from timeentries.retainers.scope import pool_scopes


@contextmanager
def within_retainers(firm: Firm, entries: Collection[Entry], *, confirmed: bool) -> Iterator[None]:
    """Wraps a write of these entries, inside its transaction. For an edit, give each as it was and will be.

    It compares the hours beyond each pool before and after, so lowering an entry is never refused.
    """
    client_ids = {entry.project.client_id for entry in entries if entry.project.client_id}
    scopes = pool_scopes(firm, client_ids) if client_ids else {}
    if not scopes:
        yield
        return
    advisory_locks.acquire("a retainer's hours", [pool.pk for pool in scopes])
    since = min(entry.date for entry in entries)

    def beyond(pool: Pool, scope: Q) -> list[Balance]:
        balances = balances_of(firm, pool, scope, through=since, since=since, count_pending=True)
        return [balance for balance in balances if balance.over]

    watched = {pool: scope for pool, scope in scopes.items() if pool.hard_block or not confirmed}
    before = {pool: beyond(pool, scope) for pool, scope in watched.items()}
    yield
    for pool in sorted(watched, key=lambda pool: not pool.hard_block):
        was = {balance.period: balance.over for balance in before[pool]}
        for balance in beyond(pool, watched[pool]):
            if balance.over > was.get(balance.period, 0):
                raise _refusal(pool, balance)


def _refusal(pool: Pool, balance: Balance) -> Refusal:
    past = (
        f"the retainer “{pool.name}” {format_duration(balance.over)} h past its "
        f"{format_duration(balance.available)} h for the {pool.schedule.unit} "
        f"from {formats.day(balance.period.first)}"
    )
    if pool.hard_block:
        return Refusal(f"This would take {past}, and its contract forbids that. Log less, or ask an admin.")
    return Unconfirmed(f"This takes {past}. The client is billed extra for that.")
