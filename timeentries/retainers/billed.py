"""What standing invoices hold of a retainer's time."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from django.conf import settings
from django.utils.module_loading import import_string

from timeentries.retainers.models import Pool


class BilledDay(NamedTuple):
    pool_id: int
    day: date
    seconds: int
    # The part of it that a fee covers.
    covered: int


def billed_days(pools: Collection[Pool], since: date) -> list[BilledDay]:
    """Invoices belong to a higher app, so the settings name the function that reads them."""
    have_run = [pool for pool in pools if pool.past_seconds]
    return import_string(settings.RETAINER_LEDGER)(have_run, since) if have_run else []
