"""Takes a client to Stripe and back.

These are called outside any transaction. Each enters the firm for short steps and calls Stripe between them,
so a slow Stripe holds up nobody else.
"""

from contextlib import suppress
from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from invoicing.cards import gateway, notices
from invoicing.cards.gateway import Session
from invoicing.cards.jobs import follow_up
from invoicing.cards.keys import api_key_of
from invoicing.cards.models import UNSETTLED, CardPayment, CardState
from invoicing.cards.queries import offer_on
from invoicing.cards.recording import give_up, take_news
from invoicing.invoices.letterhead import in_language_of, letterhead_of
from invoicing.invoices.models import Invoice
from invup.firms.entering import working_for
from invup.models import Firm
from invup.refusals import Refusal

# Stripe wants a new session to last half an hour or more.
_TIME_TO_START = timedelta(minutes=10)
# A session with less than this left is replaced, so that it does not end while the client types.
_TIME_TO_PAY = timedelta(minutes=15)


class CannotStart(Refusal):
    """The message is for the client, whose page translates it."""


def start(firm: Firm, invoice_id: int, *, invoice_url: str, now: datetime) -> str | None:
    """The address of Stripe's page, or None if there is nothing to pay by card.

    An invoice has one open session at a time, so two tabs or two people cannot both pay it.
    """
    with working_for(firm):
        if not offer_on(Invoice.objects.get(firm=firm, pk=invoice_id)).amount:
            return None
        api_key = api_key_of(firm)
        earlier = list(CardPayment.objects.filter(firm=firm, invoice=invoice_id, state=CardState.OPEN))
    for each in earlier:
        try:
            url = _resume_or_end(firm, api_key, each, now)
        except gateway.StripeFault as fault:
            raise _cannot_start(firm, each, fault) from None
        if url:
            return url
    with working_for(firm):
        if not (payment := _claim(firm, invoice_id, now)):
            return None
        letterhead = letterhead_of(payment.invoice)
        with in_language_of(payment.invoice, letterhead):
            title = _("{document} from {firm}").format(
                document=payment.invoice.title, firm=letterhead.seller.name
            )
    try:
        if payment.session_id:
            session = gateway.fetch_session(api_key, payment.session_id)
        else:
            back = f"{invoice_url}paid/{payment.key}/"
            session = gateway.create_session(
                api_key,
                payment,
                title=title,
                invoice_url=invoice_url,
                return_url=back,
                language=letterhead.language,
            )
    except gateway.StripeFault as fault:
        raise _cannot_start(firm, payment, fault) from None
    with working_for(firm):
        take_news(firm, session, now=now)
        follow_up.queue(firm, not_before=payment.expires_at + timedelta(minutes=5), payment_id=payment.pk)
    return session.url or None


def look_up(firm: Firm, payment: CardPayment, *, now: datetime) -> None:
    """For a client who comes back. If Stripe does not answer, the webhook or a job brings the news."""
    if payment.state not in UNSETTLED:
        return
    with suppress(gateway.StripeFault):
        with working_for(firm):
            api_key = api_key_of(firm)
        session = gateway.fetch_session(api_key, payment.session_id)
        with working_for(firm):
            take_news(firm, session, now=now)


def _resume_or_end(firm: Firm, api_key: str, payment: CardPayment, now: datetime) -> str | None:
    try:
        session = gateway.fetch_session(api_key, payment.session_id)
    except gateway.UnknownSession:
        with working_for(firm):
            give_up(payment)
        return None
    if session.state == CardState.OPEN:
        if _still_fits(firm, session, payment, now):
            return session.url
        session = gateway.expire_session(api_key, session.id)
    with working_for(firm):
        take_news(firm, session, now=now)
    if session.state == CardState.OPEN:
        raise gateway.Unreachable("Stripe did not end an earlier session.")
    return None


def _still_fits(firm: Firm, session: Session, payment: CardPayment, now: datetime) -> bool:
    with working_for(firm):
        amount = offer_on(Invoice.objects.get(firm=firm, pk=payment.invoice_id)).amount
    return amount == session.money and now + _TIME_TO_PAY < payment.expires_at


def _claim(firm: Firm, invoice_id: int, now: datetime) -> CardPayment | None:
    """Stored before Stripe is asked, so that no session exists that Invup would not know."""
    invoice = Invoice.objects.select_for_update(no_key=True).get(firm=firm, pk=invoice_id)
    offer = offer_on(invoice)
    if not offer.amount:
        return None
    values = {"firm": firm, "amount": offer.amount.amount, "is_test": offer.is_test}
    # Another request may be starting it at this moment.
    begun = invoice.card_payments.filter(
        state__in=[CardState.NEW, CardState.OPEN], started_at__gt=now - _TIME_TO_START, **values
    )
    return begun.first() or invoice.card_payments.create(started_at=now, **values)


def _cannot_start(firm: Firm, payment: CardPayment, fault: gateway.StripeFault) -> CannotStart:
    with working_for(firm):
        # Stripe answers a used idempotency key with its first error, so the next try needs a new payment.
        unstarted = CardPayment.objects.filter(firm=firm, pk=payment.pk, state=CardState.NEW)
        unstarted.update(state=CardState.NOT_STARTED)
        if isinstance(fault, gateway.Unreachable):
            return CannotStart(
                gettext_noop("Stripe, which takes the payment, did not answer. Try again in a few minutes.")
            )
        notices.cannot_start(payment, fault, timezone.localdate())
    return CannotStart(gettext_noop("This invoice cannot be paid by card now. The sender has been told."))
