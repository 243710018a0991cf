"""An invoice's files. The caller has checked who may see the invoice."""

import re
import unicodedata
from typing import NamedTuple

from invoicing.documents.einvoice_checks import TOO_MANY_LINES, Gap, gaps_in
from invoicing.documents.models import Format
from invoicing.documents.pdf import render_pdf
from invoicing.invoices.letterhead import letterhead_of
from invoicing.invoices.models import Invoice
from invup.refusals import Invalid, Refusal
from rates.models import EInvoiceProfile

SYNTAXES = (Format.CII, Format.UBL)


def pdf_of(invoice: Invoice) -> bytes:
    """As stored at issue or, for a draft, as it is now."""
    if invoice.is_draft:
        return render_pdf(invoice)
    return bytes(invoice.documents.get(firm=invoice.firm_id, format=Format.PDF).content)


def xml_of(invoice: Invoice, syntax: str) -> bytes:
    """The e-invoice as stored at issue, in `cii` or `ubl`."""
    if syntax not in SYNTAXES:
        raise Invalid("The syntax is either cii or ubl.", field="syntax")
    if invoice.is_draft:
        raise Refusal("A draft has no number, and so no e-invoice. Issue it first.")
    if stored := invoice.documents.filter(firm=invoice.firm_id, format=syntax).first():
        return bytes(stored.content)
    reasons = (gap.message for gap in gaps_in(invoice, letterhead_of(invoice)))
    raise Refusal(" ".join([f"{invoice} was issued without an e-invoice.", *reasons, "Use its PDF instead."]))


class EInvoice(NamedTuple):
    is_stored: bool
    gaps: list[Gap]
    # The name of the client's profile. Empty for plain EN 16931, which nobody has asked for.
    profile: str = ""

    @property
    def is_abridged(self) -> bool:
        return TOO_MANY_LINES in self.gaps


def einvoice_of(invoice: Invoice) -> EInvoice:
    stored = invoice.documents.filter(firm=invoice.firm_id, format__in=SYNTAXES)
    letterhead = letterhead_of(invoice)
    profile = EInvoiceProfile(letterhead.einvoice_profile)
    name = "" if profile == EInvoiceProfile.EN16931 else profile.label
    if not invoice.is_draft and stored.exists():
        return EInvoice(True, [], name)
    return EInvoice(False, gaps_in(invoice, letterhead), name)


def profile_warning(invoice: Invoice) -> str:
    """What a draft lacks for the profile that its client takes. Empty if nothing, or if it takes none."""
    if not invoice.is_draft or invoice.client.einvoice_profile == EInvoiceProfile.EN16931:
        return ""
    einvoice = einvoice_of(invoice)
    reasons = " ".join(gap.message for gap in einvoice.gaps)
    return reasons and f"It is not ready for the client's e-invoice profile, {einvoice.profile}. {reasons}"


def file_name_of(invoice: Invoice, extension: str) -> str:
    """Such as `Invoice-2026-0042.pdf`: safe in a header and on any disk."""
    plain = unicodedata.normalize("NFKD", invoice.title).encode("ascii", "ignore").decode()
    return f"{re.sub(r'[^A-Za-z0-9_.-]+', '-', plain).lstrip('-.')}.{extension}"
