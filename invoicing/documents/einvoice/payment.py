"""What kind of document an invoice is, and how it is paid, in the business terms of EN 16931."""

import re
from typing import Any

from django.utils.translation import gettext as _

from invoicing.defaults.banks import why_no_transfer_code
from invoicing.documents.einvoice.profiles import follows_german_rules, is_peppol_within
from invoicing.documents.text import printable
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.models import Invoice

_INVOICE, _PARTIAL_INVOICE, _PREPAYMENT_INVOICE = "380", "326", "386"
# Also of a deposit. France has 503 for that, which the standard's rules of 2025 refuse in UBL.
_CREDIT_NOTE = "381"
_UNDEFINED, _TRANSFER, _TO_BANK_ACCOUNT, _SEPA_TRANSFER, _CLEARING = "1", "30", "42", "58", "97"


def payment_terms(invoice: Invoice, letterhead: Letterhead) -> dict[str, Any]:
    terms: dict[str, Any] = {"BT-3": _kind(invoice, letterhead)}
    if invoice.corrects:
        return terms | {
            "BT-20": _("Credited against invoice {number}.").format(number=invoice.corrects.number),
            "BT-81": _CLEARING if follows_german_rules(letterhead) else None,
        }
    terms |= {"BT-9": invoice.due_on, "BT-20": _details(letterhead)}
    if not (account := letterhead.iban or letterhead.account_number):
        return terms
    bank = letterhead.bic if letterhead.iban else letterhead.bank_code or letterhead.bic
    return terms | {
        "BT-81": _means(invoice, letterhead, bank),
        "BT-83": invoice.number,
        "BT-84": account,
        "BT-86": bank,
    }


def _kind(invoice: Invoice, letterhead: Letterhead) -> str:
    if invoice.is_credit_note:
        return _CREDIT_NOTE
    if not invoice.is_deposit:
        return _INVOICE
    return _PARTIAL_INVOICE if follows_german_rules(letterhead) else _PREPAYMENT_INVOICE


def _details(letterhead: Letterhead) -> str:
    details = printable(letterhead.bank_details)
    # In Germany, a line that begins with "#" is read as a discount for early payment.
    return re.sub(r"(?m)^ *#", "- #", details) if follows_german_rules(letterhead) else details


def _means(invoice: Invoice, letterhead: Letterhead, bank: str) -> str:
    is_outside_sepa = why_no_transfer_code(letterhead.iban, letterhead.bic, letterhead.seller.country)
    if invoice.currency == "EUR" and not is_outside_sepa:
        return _SEPA_TRANSFER
    if is_peppol_within("DK", letterhead):
        # Denmark has its own code for a transfer, which must name the bank.
        return _TO_BANK_ACCOUNT if bank else _UNDEFINED
    return _TRANSFER
