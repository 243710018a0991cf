"""The QR code that a banking app reads as a SEPA transfer."""

from decimal import Decimal
from io import BytesIO

from invoicing.defaults.banks import why_no_transfer_code
from invoicing.documents.text import one_line
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.models import Invoice

# The code holds 331 bytes in all.
_NAME_LENGTH, _NAME_BYTES = 70, 140
_MAX_AMOUNT = Decimal("999999999.99")


def transfer_code(invoice: Invoice, letterhead: Letterhead) -> bytes | None:
    """An SVG. A draft has none, as nobody should pay it."""
    name = one_line(letterhead.seller.formal_name)[:_NAME_LENGTH].encode()[:_NAME_BYTES]
    payable = not invoice.is_draft and not invoice.is_credit_note and 0 < invoice.total <= _MAX_AMOUNT
    if not (payable and invoice.currency == "EUR" and letterhead.iban and name):
        return None
    if why_no_transfer_code(letterhead.iban, letterhead.bic, letterhead.seller.country):
        return None

    from segno.helpers import make_epc_qr

    code = make_epc_qr(
        name=name.decode(errors="ignore"),
        iban=letterhead.iban,
        bic=letterhead.bic or None,
        amount=invoice.total,
        text=invoice.number,
        encoding="utf-8",
    )
    code.save(svg := BytesIO(), kind="svg", border=0)
    return svg.getvalue()
