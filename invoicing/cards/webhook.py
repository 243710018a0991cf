"""Where Stripe posts its events. The signature is all that vouches for them."""

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from invoicing.cards import gateway
from invoicing.cards.models import CardSettings
from invoicing.cards.recording import take_event
from invup.firms.entering import working_for
from invup.models import Firm
from invup.runtime.encryption import try_to_decrypt
from invup.web.views import FORM


@transaction.non_atomic_requests
@csrf_exempt
@require_http_methods(FORM)
def receive(request: HttpRequest, firm_slug: str) -> HttpResponse:
    """Stripe sends an event again, for up to three days, unless the answer is a success."""
    if request.method != "POST":
        return _answer("This address takes events from Stripe.")
    firm = get_object_or_404(Firm, slug=firm_slug, closed_at=None)
    body = request.body
    with working_for(firm):
        setup = get_object_or_404(CardSettings, firm=firm)
        if not (secret := try_to_decrypt(setup.webhook_secret)):
            return _answer("Invup cannot read its signing secret.", status=503)
        try:
            event = gateway.read_event(body, request.headers.get("Stripe-Signature"), secret)
        except gateway.BadEvent as fault:
            return _answer(str(fault), status=400)
        take_event(firm, event, now=timezone.now())
        unchanged = CardSettings.objects.filter(firm=firm, webhook_secret=setup.webhook_secret)
        unchanged.update(heard_at=timezone.now())
    return _answer("Received.")


def _answer(text: str, status: int = 200) -> HttpResponse:
    return HttpResponse(text, "text/plain", status=status)


urlpatterns = [path("", receive, name="stripe_webhook")]
