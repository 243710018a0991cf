"""The time that an invoice shows to its client, on the client's page and in the PDF."""

from typing import Any

from django.db.models import BooleanField, ExpressionWrapper, Q, QuerySet, Sum

from invoicing.invoices.deposit_balances import is_cancelled
from invoicing.invoices.models import Invoice, Status
from invoicing.invoices.queries import links_of
from rates.chain import Source


def shown_time(invoice: Invoice) -> QuerySet[Any]:
    """The links that have not been taken back, each with `no_charge`."""
    links = links_of(invoice)
    # A price typed on a line that holds only non-billable time is a charge for that time.
    with_billable_time = links.exclude(source=Source.NON_BILLABLE).order_by().values("line")
    is_free = Q(source=Source.NON_BILLABLE) & (Q(line__amount=0) | Q(line__in=with_billable_time))
    shown = links.filter(credited_by=None).annotate(no_charge=ExpressionWrapper(is_free, BooleanField()))
    return shown.none() if invoice.status == Status.VOID or is_cancelled(invoice) else shown


def charged_seconds(invoice: Invoice) -> int | None:
    """None if it shows no time at all."""
    sums = shown_time(invoice).aggregate(all=Sum("seconds"), free=Sum("seconds", filter=Q(no_charge=True)))
    return None if sums["all"] is None else sums["all"] - (sums["free"] or 0)
