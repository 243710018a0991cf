"""What may be a mistake on an invoice, although it is allowed."""

from invoicing.invoices.models import Invoice
from invup.money import Money
from invup.text import formats


def discount_warning(invoice: Invoice) -> str:
    """An amount that was set against more lines can come to cover all that remain."""
    if not (fixed := invoice.fixed_discount) or invoice.subtotal > fixed:
        return ""
    if not 0 < (work := invoice.before_deductions()).amount <= fixed:
        return ""
    discount, lines = formats.money(Money(fixed, invoice.currency)), formats.money(work)
    return f"The discount of {discount} takes all of the lines, which come to {lines}."
