from datetime import date, timedelta

from django.utils import timezone

from invoicing.closing.services import close_month
from invup.roles import Role
from tests.access.walk import Page, row


@row
def closed_month(world):
    """Long before any other row of the walk."""
    return close_month(actor=world.owner, month=date(2001, 1, 1), today=timezone.localdate())


def last_month(world):
    return {"month": str(timezone.localdate().replace(day=1) - timedelta(1))}


PAGES = [
    Page("closing:show", Role.ACCOUNTANT),
    Page("closing:close", Role.ACCOUNTANT, query=last_month, data=lambda world: {}),
    Page("closing:reopen", Role.OWNER, ("closed_month",), data=lambda world: {"reason": "A late receipt"}),
]
