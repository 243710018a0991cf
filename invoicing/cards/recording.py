"""Turns what Stripe says into the books. The webhook, the client's return and the jobs all end here."""

from datetime import date, datetime
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from invoicing.account.services import record_remittance
from invoicing.cards import notices
from invoicing.cards.gateway import Event, Session
from invoicing.cards.models import UNSETTLED, CardPayment, CardState
from invoicing.closed_months.queries import first_open_day
from invoicing.invoices.models import Invoice
from invoicing.payments.models import Method, Remittance
from invup.audit.models import Area
from invup.audit.services import record
from invup.models import Firm, Member
from invup.roles import Role
from invup.text import formats

SOURCE = "stripe"


def take_event(firm: Firm, event: Event, *, now: datetime) -> None:
    """The Stripe account may serve other software too, so what is not known here is passed over."""
    if event.session:
        take_news(firm, event.session, now=now, happened_at=event.at)
    elif event.intent_id:
        for payment in CardPayment.objects.filter(firm=firm, intent_id=event.intent_id, is_test=False):
            notices.taken_back(payment, event)


@transaction.atomic
def take_news(firm: Firm, session: Session, *, now: datetime, happened_at: datetime | None = None) -> None:
    """Safe to call any number of times, in any order and at the same moment."""
    payment = _lock(firm, session.key)
    if not payment or not session.state.follows(payment.state):
        return
    # A session does not say when it was paid. Unless the method is a slow one, that was while it lasted.
    latest = now if payment.state == CardState.PROCESSING else payment.expires_at
    day = timezone.localdate(min(now, happened_at or latest))
    payment.state, payment.is_test = session.state, session.is_test
    payment.session_id, payment.intent_id = session.id, session.intent_id
    if session.is_test:
        if session.state == CardState.PAID:
            notices.tell(payment, f"A test payment for {payment.invoice} worked", "The books are unchanged.")
    elif session.state == CardState.PAID:
        payment.remittance = _record(payment, session, day, timezone.localdate(now))
    elif session.state in (CardState.PROCESSING, CardState.FAILED):
        _note_delayed(payment)
    payment.save()


@transaction.atomic
def give_up(payment: CardPayment) -> None:
    """The firm's key cannot see the session. A signed event can still mark it as paid."""
    unsettled = CardPayment.objects.filter(firm=payment.firm_id, pk=payment.pk, state__in=UNSETTLED)
    if unsettled.update(state=CardState.EXPIRED) and not payment.is_test:
        notices.tell(
            payment,
            f"A card payment for {payment.invoice} can no longer be followed",
            "It began with the key of another Stripe account. If it was paid there, record it by hand.",
        )


def _lock(firm: Firm, key: str) -> CardPayment | None:
    """The invoice first, as everything that pays it does."""
    try:
        payments = CardPayment.objects.filter(firm=firm, key=UUID(key))
    except ValueError:
        return None
    invoices = Invoice.objects.filter(firm=firm, pk__in=payments.values("invoice"))
    if not invoices.select_for_update(no_key=True).first():
        return None
    return payments.select_for_update(no_key=True).get()


def _record(payment: CardPayment, session: Session, paid_on: date, today: date) -> Remittance:
    """The money has been taken, so nothing about the invoice or the month may refuse it."""
    firm, invoice = payment.firm, payment.invoice
    received_on = max(paid_on, first_open_day(firm, lock=True))
    remittance = record_remittance(
        # No person acts, so the audit log names none.
        actor=Member(firm=firm, role=Role.ACCOUNTANT),
        client_id=invoice.client_id,
        amount=session.money,
        received_on=received_on,
        today=max(today, received_on),
        method=Method.CARD,
        reference=session.intent_id,
        note=f"Through Stripe, for {invoice}, on {formats.day(paid_on)}",
        only_invoice_ids=[invoice.pk],
        source=SOURCE,
        external_id=session.id,
    )
    notices.paid(payment, remittance, paid_on)
    return remittance


def _note_delayed(payment: CardPayment) -> None:
    has_failed = payment.state == CardState.FAILED
    what = f"A payment of {formats.money(payment.money)} through Stripe for {payment.invoice}"
    summary = f"{what} {'failed' if has_failed else 'is on its way'}"
    record(payment.firm, Area.INVOICE, summary, payment.invoice)
    if has_failed:
        notices.tell(payment, summary, "Nothing was recorded. The client can pay again from the link.")
