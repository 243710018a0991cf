from collections.abc import Iterable
from datetime import date

from django.db.models import F, Max, QuerySet

from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import invoices_for
from invoicing.payments.models import Remittance
from invup.models import Firm, Member
from invup.roles import Permission


def remittances_for(actor: Member) -> QuerySet[Remittance]:
    """Refunds too, oldest first."""
    actor.require(Permission.INVOICE)
    return Remittance.objects.filter(firm=actor.firm).select_related("client")


def remittance_from(firm: Firm, source: str, external_id: str) -> Remittance | None:
    """The one that was recorded under this outside ID, even if it has been reversed since."""
    if not external_id:
        return None
    return Remittance.objects.filter(firm=firm, source=source, external_id=external_id).first()


def lock_invoices(actor: Member, ids: Iterable[int]) -> dict[int, Invoice]:
    """Whoever needs both locks invoices before remittances, and each in the order of their ids."""
    invoices = invoices_for(actor).filter(pk__in=ids).order_by("id")
    return {invoice.pk: invoice for invoice in invoices.select_for_update(of=["self"], no_key=True)}


def locked(remittances: QuerySet[Remittance]) -> QuerySet[Remittance]:
    return remittances.order_by("id").select_for_update(of=["self"], no_key=True)


def last_freed_on(remittance: Remittance) -> date | None:
    """The last day on which a reversal gave money back to it."""
    days = [
        rows.aggregate(last=Max("counts_until"))["last"]
        for rows in (
            remittance.payments.filter(counts_until__gt=F("paid_on")),
            remittance.refunds.filter(counts_until__gt=F("received_on")),
        )
    ]
    return max(filter(None, days), default=None)
