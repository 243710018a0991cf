from decimal import Decimal

from django.db.models import Sum

from invoicing.invoices.models import MAX_AMOUNT, Invoice
from invup import formats
from invup.money import ZERO
from invup.refusals import Invalid


def check_amount(amount: Decimal) -> None:
    if abs(amount) >= MAX_AMOUNT:
        raise Invalid(f"An amount must be below {formats.number(MAX_AMOUNT)}. Check the quantity and price.")


def update_totals(invoice: Invoice) -> None:
    """Call after any change to a draft's lines."""
    invoice.subtotal = invoice.total = invoice.lines.aggregate(sum=Sum("amount", default=ZERO))["sum"]
    check_amount(invoice.total)
    invoice.save(update_fields=["subtotal", "total"])
