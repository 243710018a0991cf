"""The day on which a payment, a write-off, a reversal or a void may be dated."""

from datetime import date

from django.db.models import F, Max

from invoicing.closed_months.queries import check_open
from invoicing.invoices.models import Invoice
from invup.models import Firm
from invup.refusals import Invalid
from invup.text import formats


def check_day(firm: Firm, day: date, today: date | None, field: str) -> None:
    if today and day > today:
        raise Invalid("Enter today or an earlier day.", field=field)
    check_open(firm, day, field=field)


def check_not_before(day: date, earliest: date | None, field: str, because: str) -> None:
    """`because` is a sentence up to its date, such as "It was received on"."""
    if earliest and day < earliest:
        raise Invalid(f"{because} {formats.day(earliest)}. Choose that day or a later one.", field=field)


def check_was_owed(invoice: Invoice, day: date, field: str) -> None:
    """Closing a balance on a day when it was not yet open would put the client in credit for a while."""
    check_not_before(day, invoice.issued_on, field, f"{invoice} is of")
    for noun, rows in [
        ("payment", invoice.payments.filter(counts_until__gt=F("paid_on"))),
        ("write-off", invoice.write_offs.filter(counts_until__gt=F("date"))),
    ]:
        last = rows.aggregate(last=Max("counts_until"))["last"]
        check_not_before(day, last, field, f"A {noun} on {invoice} counted until")
