from collections.abc import Sequence
from datetime import datetime
from uuid import UUID, uuid4

from django.conf import settings
from django.db import transaction

from invoicing.invoices.models import Invoice, Status
from invoicing.invoices.queries import lock_invoice
from invoicing.sending import mail, queries
from invoicing.sending.delivery import queue_attempt, queue_mail, reason_not_to_send
from invoicing.sending.headers import one_line
from invoicing.sending.links import new_link
from invoicing.sending.models import SUBJECT_LENGTH, Delivery, DeliveryState
from invoicing.sending.recipients import AddressBook, follow_contact, listed
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.models import Member
from invup.refusals import Refusal


@transaction.atomic
def send_invoice(
    *,
    actor: Member,
    invoice_id: int,
    recipients: Sequence[str] | None = None,
    copies: Sequence[str] | None = None,
    subject: str | None = None,
    message: str | None = None,
    request_key: UUID | None = None,
) -> list[Delivery]:
    """Queue a mail with the PDF and the link. A repeated `request_key` returns the first mail."""
    invoice = lock_invoice(actor, invoice_id)
    check_sendable(invoice)
    everyone = AddressBook(invoice.client).addressed(recipients, copies)
    text = cleaned(
        Delivery,
        {
            "subject": mail.usual_subject(invoice) if subject is None else subject,
            "message": mail.usual_message(invoice) if message is None else message,
        },
    )
    text["subject"] = one_line(text["subject"], SUBJECT_LENGTH)

    request_key = request_key or uuid4()
    if earlier := list(invoice.deliveries.filter(request_key=request_key).order_by("id")):
        sent = ([(each.recipient, each.is_copy) for each in earlier], earlier[0].subject, earlier[0].message)
        if sent != ([(each.address, each.is_copy) for each in everyone], text["subject"], text["message"]):
            raise Refusal("This form has already sent a mail. To send another, open it again.")
        return earlier
    if not queries.live_link_of(invoice):
        new_link(actor, invoice)
    record(actor, Area.INVOICE, f"Queued {invoice} for {listed(everyone)}", invoice)
    reply_to = queries.reply_address(actor.firm, actor)
    return queue_mail(invoice, everyone, request_key=request_key, reply_to=reply_to, **text)


def check_sendable(invoice: Invoice) -> None:
    if invoice.is_draft:
        raise Refusal("A draft cannot be sent. Issue it first.")
    if invoice.status == Status.VOID:
        raise Refusal(f"{invoice} is void, so it cannot be sent.")
    if not settings.MAIL_CONFIGURED:
        raise Refusal(mail.NO_MAIL_SERVER)


@transaction.atomic
def retry_delivery(*, actor: Member, invoice_id: int, delivery_id: int, now: datetime) -> Delivery:
    """Start again with a mail that failed, or whose outcome is unknown. Any other is left as it is."""
    invoice = lock_invoice(actor, invoice_id)
    # No worker writes to such a delivery, so the invoice's lock is enough.
    delivery = find(invoice.deliveries, pk=delivery_id)
    if delivery.can_be_retried:
        check_sendable(invoice)
        queue_again(actor, delivery, now)
    return delivery


def queue_again(actor: Member, delivery: Delivery, now: datetime) -> None:
    """For a delivery that can be retried, and that the caller has locked."""
    if reason := reason_not_to_send(actor.firm, delivery) or follow_contact(delivery):
        raise Refusal(reason)
    delivery.state, delivery.attempts, delivery.reason = DeliveryState.QUEUED, 0, ""
    delivery.changed_at = now
    delivery.save()
    queue_attempt(actor.firm, delivery)
    record(actor, Area.INVOICE, f"Queued {delivery.what} again for {delivery.recipient}", delivery.document)
