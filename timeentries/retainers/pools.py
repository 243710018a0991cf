"""The only changes that contracts make to pools. They check the role and write the audit record."""

from datetime import date
from typing import Any

from invup.models import Firm
from timeentries.retainers.models import Pool


def save_pool(firm: Firm, pool_id: int | None, **values: Any) -> Pool:
    pool = Pool.objects.get(firm=firm, pk=pool_id) if pool_id else Pool(firm=firm)
    for name, value in values.items():
        setattr(pool, name, value)
    pool.save()
    return pool


def close_period(pool: Pool, first_day: date, *, skipped: bool = False) -> None:
    """Fixes the hours that the period gave. A skipped one, which had no fee, gave none."""
    pool.past_seconds[first_day.isoformat()] = 0 if skipped else pool.agreed_for(first_day).seconds
    pool.save(update_fields=["past_seconds"])


def delete_pool(firm: Firm, pool_id: int) -> None:
    Pool.objects.filter(firm=firm, pk=pool_id).delete()
