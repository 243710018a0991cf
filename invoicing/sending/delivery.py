"""Takes a queued mail to the mail server, and keeps its state."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from invoicing.invoices.models import Invoice, Status
from invoicing.sending import mail, queries
from invoicing.sending.headers import one_line
from invoicing.sending.models import FAULT_LENGTH, Delivery, DeliveryState, MailedStatement
from invoicing.sending.recipients import Recipient, follow_contact
from invup.audit.models import Area
from invup.audit.services import record
from invup.firms.mail_limit import count_mail
from invup.jobs.firm_jobs import firm_job
from invup.models import Firm
from invup.smtp import OutcomeUnknown

MINUTES_BEFORE_RETRY = (1, 5, 15, 60, 240, 720)
_ASK_FIRST = "It may have arrived, so ask the recipient before you send it again."
_VERBS = {DeliveryState.SENT: "Mailed", DeliveryState.UNKNOWN: "May have mailed"}


def queue_mail(
    document: Invoice | MailedStatement, recipients: Sequence[Recipient], **details: Any
) -> list[Delivery]:
    details |= {"firm": document.firm, "invoice" if isinstance(document, Invoice) else "statement": document}
    deliveries = Delivery.objects.bulk_create(
        Delivery(recipient=each.address, is_copy=each.is_copy, contact_id=each.contact_id, **details)
        for each in recipients
    )
    for delivery in deliveries:
        queue_attempt(document.firm, delivery)
    return deliveries


def queue_attempt(firm: Firm, delivery: Delivery) -> None:
    deliver.queue(firm, not_before=delivery.retry_at, delivery_id=delivery.pk, attempts=delivery.attempts)


def _give_up(firm: Firm, *, delivery_id: int, attempts: int) -> None:
    if delivery := _lock_if_waiting(firm, delivery_id, attempts):
        reason = "Something went wrong in Invup. If it happens again, tell whoever runs it."
        _finish(firm, delivery, DeliveryState.FAILED, timezone.now(), reason)


@firm_job(name="invoicing.sending.delivery.deliver", on_failure=_give_up)
def deliver(firm: Firm, *, delivery_id: int, attempts: int) -> None:
    """Counts the attempt. Another job makes it, so that a slow server does not keep the count locked."""
    if not (delivery := _lock_if_waiting(firm, delivery_id, attempts)) or _cancel_if_needless(firm, delivery):
        return
    if until := count_mail(firm, timezone.now()):
        _retry_at(firm, delivery, timezone.now(), until, "The firm has reached its daily limit of mail.")
        return
    delivery.state, delivery.attempts = DeliveryState.QUEUED, attempts + 1
    delivery.reason, delivery.retry_at = "", None
    delivery.save()
    hand_over.queue(firm, delivery_id=delivery.pk, attempts=delivery.attempts)


def _note_interruption(firm: Firm, *, delivery_id: int, attempts: int) -> None:
    if delivery := _lock_if_under_way(firm, delivery_id, attempts):
        reason = f"Invup was interrupted while sending it. {_ASK_FIRST}"
        _finish(firm, delivery, DeliveryState.UNKNOWN, timezone.now(), reason)


@firm_job(name="invoicing.sending.delivery.hand_over", on_failure=_give_up, on_rerun=_note_interruption)
def hand_over(firm: Firm, *, delivery_id: int, attempts: int) -> None:
    if not (delivery := _lock_if_under_way(firm, delivery_id, attempts)) or _cancel_if_needless(
        firm, delivery
    ):
        return
    try:
        mail.send(delivery)
    except OutcomeUnknown:
        reason = f"The mail server was given the mail, but did not confirm it. {_ASK_FIRST}"
        _finish(firm, delivery, DeliveryState.UNKNOWN, timezone.now(), reason)
    except mail.NotSent as fault:
        reason = one_line(str(fault), FAULT_LENGTH)
        if fault.passing and attempts <= len(MINUTES_BEFORE_RETRY):
            _retry_later(firm, delivery, timezone.now(), reason)
        else:
            _finish(firm, delivery, DeliveryState.FAILED, timezone.now(), reason)
    else:
        _finish(firm, delivery, DeliveryState.SENT, timezone.now())


def _cancel_if_needless(firm: Firm, delivery: Delivery) -> bool:
    if reason := reason_not_to_send(firm, delivery) or follow_contact(delivery):
        _finish(firm, delivery, DeliveryState.CANCELLED, timezone.now(), reason)
    return bool(reason)


def reason_not_to_send(firm: Firm, delivery: Delivery) -> str:
    """Hours can pass between queueing and sending."""
    if delivery.invoice and delivery.invoice.status == Status.VOID:
        return "The invoice is void."
    if delivery.is_reminder and not queries.remindable_invoices(firm).filter(deliveries=delivery).exists():
        return "The invoice is settled, or reminders for it are off."
    return ""


def _lock_if_waiting(firm: Firm, delivery_id: int, attempts: int) -> Delivery | None:
    """A job that runs a second time finds that its attempt has been made."""
    delivery = Delivery.objects.select_for_update().get(firm=firm, pk=delivery_id)
    return delivery if delivery.is_pending and delivery.attempts == attempts else None


def _lock_if_under_way(firm: Firm, delivery_id: int, attempts: int) -> Delivery | None:
    delivery = _lock_if_waiting(firm, delivery_id, attempts)
    return delivery if delivery and delivery.state == DeliveryState.QUEUED else None


def _retry_later(firm: Firm, delivery: Delivery, now: datetime, reason: str) -> None:
    wait = timedelta(minutes=MINUTES_BEFORE_RETRY[delivery.attempts - 1])
    _retry_at(firm, delivery, now, now + wait, reason)


def _retry_at(firm: Firm, delivery: Delivery, now: datetime, moment: datetime, reason: str) -> None:
    delivery.state, delivery.reason, delivery.changed_at = DeliveryState.RETRYING, reason, now
    delivery.retry_at = moment
    delivery.save()
    queue_attempt(firm, delivery)


def _finish(firm: Firm, delivery: Delivery, state: DeliveryState, now: datetime, reason: str = "") -> None:
    delivery.state, delivery.reason, delivery.changed_at, delivery.retry_at = state, reason, now, None
    delivery.save()
    verb = _VERBS.get(state, "Did not mail")
    summary = f"{verb} {delivery.what} to {delivery.recipient}" + (f". {reason}" if reason else "")
    record(firm, Area.INVOICE, summary, delivery.document)
