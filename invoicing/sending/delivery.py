"""Takes a queued mail to the mail server, and keeps its state."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from invoicing.invoices.models import Invoice, Status
from invoicing.sending import mail, queries
from invoicing.sending.headers import one_line
from invoicing.sending.models import FAULT_LENGTH, Delivery, DeliveryState
from invup.audit.models import Area
from invup.audit.services import record
from invup.firms.mail_limit import count_mail
from invup.jobs.firm_jobs import firm_job
from invup.models import Firm

MINUTES_BEFORE_RETRY = (1, 5, 15, 60, 240, 720)


def queue_mail(invoice: Invoice, recipients: Sequence[str], **details: Any) -> list[Delivery]:
    deliveries = Delivery.objects.bulk_create(
        Delivery(firm=invoice.firm, invoice=invoice, recipient=recipient, **details)
        for recipient in recipients
    )
    for delivery in deliveries:
        queue_attempt(invoice.firm, delivery)
    return deliveries


def queue_attempt(firm: Firm, delivery: Delivery) -> None:
    deliver.queue(firm, not_before=delivery.retry_at, delivery_id=delivery.pk, attempts=delivery.attempts)


def _give_up(firm: Firm, *, delivery_id: int, attempts: int) -> None:
    if delivery := _lock_if_waiting(firm, delivery_id, attempts):
        reason = "Something went wrong in Invup. If it happens again, tell whoever runs it."
        _finish(firm, delivery, DeliveryState.FAILED, timezone.now(), reason)


@firm_job(name="invoicing.sending.delivery.deliver", on_failure=_give_up)
def deliver(firm: Firm, *, delivery_id: int, attempts: int) -> None:
    if not (delivery := _lock_if_waiting(firm, delivery_id, attempts)):
        return
    if reason := reason_not_to_send(firm, delivery):
        _finish(firm, delivery, DeliveryState.CANCELLED, timezone.now(), reason)
        return
    if until := count_mail(firm, timezone.now()):
        _retry_at(firm, delivery, timezone.now(), until, "The firm has reached its daily limit of mail.")
        return
    delivery.attempts += 1
    try:
        mail.send(delivery)
    except mail.NotSent as fault:
        reason = one_line(str(fault), FAULT_LENGTH)
        if fault.passing and attempts < len(MINUTES_BEFORE_RETRY):
            _retry_later(firm, delivery, timezone.now(), reason)
        else:
            _finish(firm, delivery, DeliveryState.FAILED, timezone.now(), reason)
    else:
        _finish(firm, delivery, DeliveryState.SENT, timezone.now())


def reason_not_to_send(firm: Firm, delivery: Delivery) -> str:
    """Hours can pass between queueing and sending."""
    if delivery.invoice.status == Status.VOID:
        return "The invoice is void."
    if delivery.is_reminder and not queries.remindable_invoices(firm).filter(pk=delivery.invoice_id).exists():
        return "The invoice is settled, or reminders for it are off."
    return ""


def _lock_if_waiting(firm: Firm, delivery_id: int, attempts: int) -> Delivery | None:
    """A job that runs a second time finds that its attempt has been made."""
    delivery = Delivery.objects.select_for_update().get(firm=firm, pk=delivery_id)
    return delivery if delivery.is_pending and delivery.attempts == attempts else None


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
    verb = "Mailed" if state == DeliveryState.SENT else "Did not mail"
    summary = f"{verb} {delivery.what} to {delivery.recipient}" + (f". {reason}" if reason else "")
    record(firm, Area.INVOICE, summary, delivery.invoice)
