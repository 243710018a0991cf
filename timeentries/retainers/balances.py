"""A retainer's hours: what its standing invoices hold, and what they would make of the rest."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Case, Q, Sum, When

from invup.models import Firm
from rates.models import Billing
from timeentries.models import BILLED_TIME, Entry
from timeentries.retainers.allowance import Allowance
from timeentries.retainers.billed import BilledDay, billed_days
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
    # The part of `used` that is within the hours.
    covered: int

    @property
    def available(self) -> int:
        return self.included + self.carried

    @property
    def left(self) -> int:
        return max(self.available - self.covered, 0)

    @property
    def is_used_up(self) -> bool:
        """Pending time included, as when logging more asks for confirmation."""
        return self.pending >= self.left

    @property
    def over(self) -> int:
        return self.used - self.covered


def balances_of(
    firm: Firm, pool: Pool, scope: Q, *, through: date, since: date | None = None, count_pending: bool = False
) -> list[Balance]:
    """Oldest first, up to that day's period or the last with time. `since` saves reading older periods."""
    first_day = _first_day(pool, since)
    entries = Entry.objects.filter(scope, firm=firm, date__gte=first_day, invoiced=False)
    sums = entries.values_list("date", "approved").annotate(sum=Sum(BILLED_TIME))
    billed = billed_days([pool], first_day)
    return _balances(pool, sums, billed, first_day, through, count_pending or not firm.approvals_required)


def _first_day(pool: Pool, since: date | None) -> date:
    start = since and not pool.ever_carries_over and pool.schedule.period_of(since)
    return max(start.first if start else pool.starts_on, pool.counts_from or date.min)


def _balances(
    pool: Pool,
    unbilled: Iterable[tuple[date, bool, int]],
    billed: Iterable[BilledDay],
    first_day: date,
    through: date,
    count_pending: bool,
) -> list[Balance]:
    schedule = pool.schedule
    ready, pending, held, covered = (Counter[date]() for _ in range(4))
    for day, approved, seconds in unbilled:
        (ready if approved or count_pending else pending)[schedule.start_of(day)] += seconds
    for each in billed:
        held[schedule.start_of(each.day)] += each.seconds
        covered[schedule.start_of(each.day)] += each.covered
    through = max([through, *ready, *pending, *held])
    periods = {period.first: period for period in schedule.periods(through) if period.first >= first_day}
    allowance = Allowance({first: pool.given_in(first) for first in periods}, covered)
    for first in sorted(ready):
        allowance.take(first, ready[first])
    return [
        Balance(
            periods[first],
            pool.seconds_in(first),
            carried,
            held[first] + ready[first],
            pending[first],
            allowance.covered[first],
        )
        for first, carried, _ in allowance.standings()
    ]


def current_balances(firm: Firm, day: date, scopes: dict[Pool, Q]) -> list[tuple[Pool, Balance]]:
    """Of those of the pools that run on that day, in one query. No entry is in two scopes."""
    firsts = {pool: _first_day(pool, day) for pool in scopes if pool.schedule.period_of(day)}
    within = {pool.pk: scopes[pool] & Q(date__gte=first) for pool, first in firsts.items()}
    entries = Entry.objects.filter(reduce(or_, within.values(), NOTHING), firm=firm, invoiced=False).annotate(
        pool_id=Case(*(When(scope, then=pk) for pk, scope in within.items()), default=0)
    )
    sums = defaultdict(list)
    for row in entries.values_list("pool_id", "date", "approved").annotate(sum=Sum(BILLED_TIME)):
        sums[row[0]].append(row[1:])
    billed = defaultdict(list)
    for each in billed_days(firsts, min(firsts.values(), default=day)):
        billed[each.pool_id].append(each)
    return [
        (pool, balance)
        for pool, first in firsts.items()
        for balance in _balances(
            pool, sums[pool.pk], billed[pool.pk], first, day, not firm.approvals_required
        )
        if balance.period.first <= day <= balance.period.last
    ]


def balances_for(firm: Firm, draft: Entry) -> list[tuple[Pool, Balance]]:
    """The retainers that time on this project and day may draw on."""
    if not (draft.project.client_id and draft.billable and draft.project.billing == Billing.HOURLY):
        return []
    scopes = {
        pool: scope
        for pool, scope in pool_scopes(firm, [draft.project.client_id]).items()
        if pool.currency == draft.currency and (not pool.project_ids or draft.project_id in pool.project_ids)
    }
    return current_balances(firm, draft.date, scopes)
