"""Which days a document or a payment may still be dated."""

from datetime import date, timedelta

from django.db.models import Max

from invoicing.closed_months.models import ClosedMonth
from invoicing.closed_months.triggers import LOCK
from invup.db import advisory_locks
from invup.models import Firm
from invup.refusals import Refusal
from invup.text import formats


def closed_through(firm: Firm) -> date | None:
    """The last day of the last closed month."""
    last: date | None = ClosedMonth.objects.filter(firm=firm).aggregate(last=Max("last_day"))["last"]
    return last


def first_open_day(firm: Firm, *, lock: bool = False) -> date:
    """`date.min` when no month is closed. With `lock`, the answer holds until the transaction ends."""
    if lock:
        advisory_locks.acquire(LOCK, [firm.pk], shared=True)
    last = closed_through(firm)
    return last + timedelta(1) if last else date.min


def check_open(firm: Firm, day: date, *, field: str | None = None) -> None:
    """Says in words what the database would refuse. The day then stays open until the transaction ends."""
    if day < (first := first_open_day(firm, lock=True)):
        raise Refusal(
            f"{formats.month(day)} is closed. Choose {formats.day(first)} or a later day, "
            "or ask an owner to reopen the month.",
            field=field,
        )
