"""What had been billed, credited and paid by the end of a day. Ageing and statements both count this."""

from datetime import date, datetime, time
from typing import Any

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce

from invoicing.invoices.models import Invoice, Kind, Status, left_to_pay
from invoicing.payments.models import Payment
from invup.models import Firm
from invup.money import ZERO


def issued_by(day: date) -> Q:
    """Invoices and credit notes. A void invoice counts on no day."""
    return Q(status=Status.ISSUED, issued_on__lte=day)


def counted_by(firm: Firm, day: date) -> Q:
    """`issued_by`, and credit notes that were dated ahead: they lowered the balance when they were made."""
    made = Q(created_at__lte=datetime.combine(day, time.max, firm.zone), corrects__issued_on__lte=day)
    return issued_by(day) | Q(made, kind=Kind.CREDIT_NOTE, status=Status.ISSUED)


def counts_from(document: Invoice) -> date:
    """The first day on which `counted_by` holds."""
    assert document.issued_on
    if not (document.corrects and document.corrects.issued_on):
        return document.issued_on
    made_on = document.created_at.astimezone(document.firm.zone).date()
    return min(document.issued_on, max(made_on, document.corrects.issued_on))


def payments_by(firm: Firm, day: date) -> QuerySet[Payment]:
    """Refunds too. A reversed payment counts on no day."""
    return Payment.objects.filter(firm=firm, reversed_on=None, paid_on__lte=day)


def balance_on(firm: Firm, day: date) -> Combinable:
    """A standing invoice's balance. Money paid before the invoice's date puts it in credit until then."""
    invoice = OuterRef("pk")
    # The client is named for the sake of its index.
    notes = Invoice.objects.filter(
        counted_by(firm, day), firm=firm, client=OuterRef("client"), corrects=invoice
    )
    billed: Combinable = Case(When(issued_by(day), then=F("total")), default=ZERO)
    return left_to_pay(
        total=billed,
        paid=_sum_of(payments_by(firm, day).filter(invoice=invoice), "amount"),
        credited=Case(When(credited=0, then=ZERO), default=_sum_of(notes, "total")),
    )


def _sum_of(rows: QuerySet[Any], column: str) -> Coalesce:
    return Coalesce(Subquery(rows.order_by().values("firm").annotate(sum=Sum(column)).values("sum")), ZERO)
