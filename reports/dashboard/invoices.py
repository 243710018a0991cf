"""The invoices that need someone's attention."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from invoicing.invoices.models import OWED, Invoice, Status
from invoicing.invoices.queries import InvoiceSums, invoices_on, sums_by_currency
from invup.models import Member

SHOWN = 5


class Pile(NamedTuple):
    shown: list[Invoice]
    size: int
    totals: Sequence[InvoiceSums]


def drafts(actor: Member, today: date) -> Pile:
    return _pile(invoices_on(actor, today).filter(status=Status.DRAFT))


def overdue(actor: Member, today: date) -> Pile:
    """The latest payer first."""
    return _pile(invoices_on(actor, today).filter(OWED, due_on__lt=today).order_by("due_on", "id"))


def _pile(invoices: QuerySet[Invoice]) -> Pile:
    return Pile(list(invoices[:SHOWN]), invoices.count(), sums_by_currency(invoices))
