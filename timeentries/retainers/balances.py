"""A retainer's hours, derived from its entries, and so right after any edit."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, Sum

from invup.models import Firm
from timeentries.models import BILLED_TIME, Entry
from timeentries.retainers.models import Pool
from timeentries.retainers.schedule import Span
from timeentries.retainers.scope import pool_scopes


@dataclass(frozen=True)
class Balance:
    period: Span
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
    def over(self) -> int:
        return max(self.used - self.available, 0)


def balances_of(
    firm: Firm, pool: Pool, scope: Q, *, through: date, since: date | None = None, count_pending: bool = False
) -> list[Balance]:
    """Oldest first, up to that day's period or the last with time. `since` saves reading older periods."""
    schedule = pool.schedule
    start = since and not pool.carry_over and schedule.period_of(since)
    first_day = start.first if start else pool.starts_on
    entries = Entry.objects.filter(scope, firm=firm, date__gte=first_day)
    used: Counter[Span | None] = Counter()
    pending: Counter[Span | None] = Counter()
    for day, approved, seconds in entries.values_list("date", "approved").annotate(sum=Sum(BILLED_TIME)):
        counts = approved or count_pending or not firm.approvals_required
        (used if counts else pending)[schedule.period_of(day)] += seconds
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
    """Of those of the pools that run on that day."""
    return [
        (pool, balance)
        for pool, scope in scopes.items()
        if pool.schedule.period_of(day)
        for balance in balances_of(firm, pool, scope, through=day, since=day)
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
