"""What had been billed, credited, paid and written off by the end of a day. Ageing and statements count this.

A void or a reversal ends a row on its `counts_until`, so what it counted for before that day stays.
"""

from collections import defaultdict
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from django.db.models import Case, F, OuterRef, Q, QuerySet, Subquery, Sum, When
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce

from invoicing.invoices.models import Invoice, Kind, Status, left_to_pay
from invoicing.payments.models import Payment, Remittance, WriteOff
from invup.models import Firm
from invup.money import ZERO


def standing_on(own_date: str, day: date) -> Q:
    """Payments, remittances or write-offs that counted at the end of the day."""
    return Q(**{f"{own_date}__lte": day}) & (Q(counts_until=None) | Q(counts_until__gt=day))


def issued_by(day: date) -> Q:
    """Invoices and credit notes, with those that were voided only later."""
    return Q(issued_on__lte=day) & (Q(status=Status.ISSUED) | Q(counts_until__gt=day))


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
    """Refunds and moves to the account too."""
    return Payment.objects.filter(standing_on("paid_on", day), firm=firm)


def balance_on(firm: Firm, day: date) -> Combinable:
    """An invoice's balance. Money paid before the invoice's date puts it in credit until then."""
    invoice = OuterRef("pk")
    # The client is named for the sake of its index.
    notes = Invoice.objects.filter(
        counted_by(firm, day), firm=firm, client=OuterRef("client"), corrects=invoice
    )
    write_offs = WriteOff.objects.filter(standing_on("date", day), firm=firm, invoice=invoice)
    billed: Combinable = Case(When(issued_by(day), then=F("total")), default=ZERO)
    return left_to_pay(
        total=billed,
        paid=_sum_of(payments_by(firm, day).filter(invoice=invoice), "amount"),
        credited=Case(When(credited=0, then=ZERO), default=_sum_of(notes, "total")),
        written_off=_sum_of(write_offs, "amount"),
    )


def on_account_on(firm: Firm, day: date) -> dict[tuple[int, str], Decimal]:
    """For each client's id and currency: what had been received, and was on no invoice."""
    received = Remittance.objects.filter(standing_on("received_on", day), firm=firm).order_by()
    applied = payments_by(firm, day).order_by()
    # One statement, so that a payment that is being recorded is in both sums or in neither.
    sums = received.values_list("client", "currency").annotate(sum=Sum("amount"))
    less = applied.values_list("invoice__client", "invoice__currency").annotate(sum=-Sum("amount"))
    held: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for client_id, currency, amount in sums.union(less, all=True):
        held[client_id, currency] += amount
    return {key: amount for key, amount in held.items() if amount}


def _sum_of(rows: QuerySet[Any], column: str) -> Coalesce:
    return Coalesce(Subquery(rows.order_by().values("firm").annotate(sum=Sum(column)).values("sum")), ZERO)
