"""A retainer's hours, derived from its entries, and so right after any edit."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Case, Q, Sum, When

from invup.models import Firm
from timeentries.models import BILLED_TIME, Entry
from timeentries.retainers.models import Pool
from timeentries.retainers.schedule import BillingPeriod
from timeentries.retainers.scope import NOTHING, pool_scopes


@dataclass(frozen=True)
class Balance:
    period: BillingPeriod
    included: int
    carried: int
    used: int
    # Logged, but not yet approved.
    pending: int

    @property
    def available(self) -> int:
        return self.included + self.carried

    @property
    def left(self) -> int:
        return max(self.available - self.used, 0)

    @property
    def is_used_up(self) -> bool:
        """Pending time included, as when logging more asks for confirmation."""
        return self.used + self.pending >= self.available

    @property
    def over(self) -> int:
        return max(self.used - self.available, 0)


def balances_of(
    firm: Firm, pool: Pool, scope: Q, *, through: date, since: date | None = None, count_pending: bool = False
) -> list[Balance]:
    """Oldest first, up to that day's period or the last with time. `since` saves reading older periods."""
    first_day = _first_day(pool, since)
    entries = Entry.objects.filter(scope, firm=firm, date__gte=first_day)
    sums = entries.values_list("date", "approved").annotate(sum=Sum(BILLED_TIME))
    return _balances(pool, sums, first_day, through, count_pending or not firm.approvals_required)


def _first_day(pool: Pool, since: date | None) -> date:
    start = since and not pool.carry_over and pool.schedule.period_of(since)
    return start.first if start else pool.starts_on


def _balances(
    pool: Pool, sums: Iterable[tuple[date, bool, int]], first_day: date, through: date, count_pending: bool
) -> list[Balance]:
    schedule = pool.schedule
    used: Counter[BillingPeriod | None] = Counter()
    pending: Counter[BillingPeriod | None] = Counter()
    for day, approved, seconds in sums:
        (used if approved or count_pending else pending)[schedule.period_of(day)] += seconds
        through = max(through, day)
    balances: list[Balance] = []
    for period in schedule.periods(through):
        if period.first >= first_day:
            carried = balances[-1].left if balances and pool.carry_over else 0
            balances.append(
                Balance(period, pool.seconds_in(period.first), carried, used[period], pending[period])
            )
    return balances


def current_balances(firm: Firm, day: date, scopes: dict[Pool, Q]) -> list[tuple[Pool, Balance]]:
    """Of those of the pools that run on that day, in one query. No entry is in two scopes."""
    firsts = {pool: _first_day(pool, day) for pool in scopes if pool.schedule.period_of(day)}
    within = {pool.pk: scopes[pool] & Q(date__gte=first) for pool, first in firsts.items()}
    entries = Entry.objects.filter(reduce(or_, within.values(), NOTHING), firm=firm).annotate(
        pool_id=Case(*(When(scope, then=pk) for pk, scope in within.items()), default=0)
    )
    sums = defaultdict(list)
    for row in entries.values_list("pool_id", "date", "approved").annotate(sum=Sum(BILLED_TIME)):
        sums[row[0]].append(row[1:])
    return [
        (pool, balance)
        for pool, first in firsts.items()
        for balance in _balances(pool, sums[pool.pk], first, day, not firm.approvals_required)
        if balance.period.first <= day <= balance.period.last
    ]


def balances_for(firm: Firm, draft: Entry) -> list[tuple[Pool, Balance]]:
    """The retainers that time on this project and day may draw on."""
    if not (draft.project.client_id and draft.billable):
        return []
    scopes = {
        pool: scope
        for pool, scope in pool_scopes(firm, [draft.project.client_id]).items()
        if pool.currency == draft.currency and (not pool.project_ids or draft.project_id in pool.project_ids)
    }
    return current_balances(firm, draft.date, scopes)
