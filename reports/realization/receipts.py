"""How much of what an invoice billed had been received by a day, without tax."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q, Sum

from invoicing.invoices.models import Invoice, Status
from invoicing.payments.models import Payment
from invup.models import Firm
from invup.money import ZERO, round_money, share_out


def parts_paid(firm: Firm, invoice_ids: Collection[int], day: date) -> dict[int, Fraction]:
    """From 0 to 1, of what each invoice asked for on that day. What is overpaid is the client's own."""
    invoices = Invoice.objects.filter(firm=firm)
    asked: dict[int, Decimal] = dict(invoices.filter(pk__any=invoice_ids).values_list("id", "total"))
    notes = invoices.filter(corrects__any=invoice_ids, status=Status.ISSUED, issued_on__lte=day)
    for invoice_id, credited in notes.values_list("corrects").annotate(Sum("total")):
        asked[invoice_id] -= credited
    payments = Payment.objects.filter(
        Q(counts_until=None) | Q(counts_until__gt=day), firm=firm, invoice__any=invoice_ids, paid_on__lte=day
    )
    paid: dict[int, Decimal] = defaultdict(Decimal, payments.values_list("invoice").annotate(Sum("amount")))
    return {
        pk: Fraction(1) if paid[pk] >= due else Fraction(max(paid[pk], ZERO)) / Fraction(due or 1)
        for pk, due in asked.items()
    }


def received_for(
    billed: Sequence[Decimal],
    part_paid: Fraction,
    deducted: Mapping[int, Decimal],
    paid: Mapping[int, Fraction],
    currency: str,
) -> list[Decimal]:
    """One amount for each that was billed. A deposit that was `deducted` counts as far as it was `paid`."""
    whole = sum(billed, ZERO)
    received = Fraction(whole - sum(deducted.values())) * part_paid
    received += sum(Fraction(amount) * paid[deposit_id] for deposit_id, amount in deducted.items())
    if received == whole and part_paid == 1:
        return list(billed)
    return share_out(round_money(received, currency) if whole else ZERO, billed, currency)
