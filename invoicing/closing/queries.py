from datetime import date, timedelta

from django.db.models import QuerySet

from invoicing.closed_months.models import ClosedMonth
from invup.models import Member
from invup.roles import Permission
from timeentries.filtering.periods import month_of


def closed_months(actor: Member) -> QuerySet[ClosedMonth]:
    """The latest first."""
    actor.require(Permission.INVOICE)
    return ClosedMonth.objects.filter(firm=actor.firm).select_related("closed_by").order_by("-last_day")


def end_of_month(day: date) -> date:
    last = month_of(day).last
    assert last is not None
    return last


def month_ends(first: date, last: date) -> list[date]:
    """The last days of the months from that of `first`, as far as `last`."""
    ends = []
    while (end := end_of_month(first)) <= last:
        ends.append(end)
        first = end + timedelta(1)
    return ends
