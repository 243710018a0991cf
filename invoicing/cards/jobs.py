"""Asks Stripe for what no webhook and no return has brought."""

from django.utils import timezone

from invoicing.cards import gateway, notices
from invoicing.cards.keys import api_key_of
from invoicing.cards.models import UNSETTLED, CardPayment, CardSettings
from invoicing.cards.recording import give_up, take_news
from invup.jobs.daily import daily
from invup.jobs.firm_jobs import firm_job
from invup.models import Firm


@firm_job(name="cards.follow_up", retry_on=(gateway.Unreachable,))
def follow_up(firm: Firm, *, payment_id: int) -> None:
    payment = CardPayment.objects.get(firm=firm, pk=payment_id)
    if payment.state not in UNSETTLED:
        return
    try:
        session = gateway.fetch_session(api_key_of(firm), payment.session_id)
    except gateway.UnknownSession:
        give_up(payment)
    except gateway.Refused as fault:
        notices.cannot_check(payment, fault)
    else:
        take_news(firm, session, now=timezone.now())


@daily(name="cards.catch_up", hour=5)
def catch_up(firm: Firm) -> None:
    for pk in CardPayment.objects.filter(firm=firm, state__in=UNSETTLED).values_list("pk", flat=True):
        follow_up.queue(firm, payment_id=pk)


@firm_job(name="cards.check_key", retry_on=(gateway.Unreachable,))
def check_key(firm: Firm) -> None:
    if not (setup := CardSettings.objects.filter(firm=firm).first()):
        return
    try:
        gateway.try_key(api_key_of(firm))
        works = True
    except gateway.Refused:
        works = False
    # A key that was entered meanwhile has a job of its own.
    CardSettings.objects.filter(firm=firm, api_secret=setup.api_secret).update(key_works=works)
