"""Closing months, and reopening the last."""

from datetime import date

from django.db import transaction

from invoicing.closed_months.models import ClosedMonth
from invoicing.closed_months.queries import closed_through
from invoicing.closed_months.triggers import LOCK
from invoicing.closing.queries import closed_months, end_of_month, month_ends
from invoicing.ledger.freezing import freeze_month, thaw_month
from invup.audit.models import Area
from invup.audit.services import record
from invup.db import advisory_locks
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats

REASON_LENGTH = 500


@transaction.atomic
def close_month(*, actor: Member, month: date, today: date) -> ClosedMonth:
    """Close the month that holds the day `month`, and every open one before it."""
    actor.require(Permission.INVOICE)
    firm, last_day = actor.firm, end_of_month(month)
    if last_day >= today:
        raise Refusal(f"{formats.month(month)} has not ended yet.", field="month")
    advisory_locks.acquire(LOCK, [firm.pk])
    through = closed_through(firm)
    if through and last_day <= through:
        raise Refusal(f"{formats.month(month)} is closed already.", field="month")
    for end in month_ends(through, last_day)[1:] if through else [last_day]:
        closed = ClosedMonth.objects.create(firm=firm, last_day=end, closed_by=actor)
        freeze_month(firm, closed.first_day)
        record(actor, Area.INVOICE, f"Closed {closed}" + ("" if through else " and all before it"), closed)
    return closed


@transaction.atomic
def reopen_month(*, actor: Member, closed_month_id: int, reason: str = "") -> ClosedMonth:
    """By its id, so that a request that is sent twice cannot reopen two months."""
    actor.require(Permission.REOPEN_MONTHS)
    if len(reason) > REASON_LENGTH:
        raise Invalid(f"Keep the reason to {REASON_LENGTH} characters.", field="reason")
    advisory_locks.acquire(LOCK, [actor.firm_id])
    closed = find(closed_months(actor), pk=closed_month_id)
    check_is_last(actor, closed)
    record(actor, Area.INVOICE, f"Reopened {closed}" + (f": {reason}" if reason else ""), closed)
    thaw_month(actor.firm, closed.first_day)
    closed.delete()
    return closed


def check_is_last(actor: Member, closed: ClosedMonth) -> None:
    if later := closed_months(actor).filter(last_day__gt=closed.last_day).first():
        raise Refusal(f"Only the last closed month can be reopened. Reopen {later} first.")
