"""The link at which a client sees an invoice."""

import secrets

from django.db import transaction

from invoicing.invoices.models import Invoice
from invoicing.invoices.queries import lock_invoice
from invoicing.sending.models import ClientLink
from invoicing.sending.queries import live_link_of
from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Firm, Member
from invup.refusals import Refusal


@transaction.atomic
def share_invoice(*, actor: Member, invoice_id: int) -> ClientLink:
    """The invoice's link, made if it has none."""
    invoice = lock_invoice(actor, invoice_id)
    if invoice.is_draft:
        raise Refusal("A client cannot see a draft. Issue it first.")
    return live_link_of(invoice) or new_link(actor, invoice)


def new_link(by: Member | Firm, invoice: Invoice) -> ClientLink:
    """The caller holds the invoice's lock."""
    link, _ = ClientLink.objects.update_or_create(
        firm=invoice.firm, invoice=invoice, defaults={"token": secrets.token_hex(20)}
    )
    record(by, Area.INVOICE, f"Made the client's link to {invoice}", invoice)
    return link


@transaction.atomic
def revoke_link(*, actor: Member, invoice_id: int) -> None:
    invoice = lock_invoice(actor, invoice_id)
    if link := live_link_of(invoice):
        link.token = ""
        link.save(update_fields=["token"])
        record(actor, Area.INVOICE, f"Revoked the client's link to {invoice}", invoice)
