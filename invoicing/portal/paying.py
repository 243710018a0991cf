"""Paying by card from an invoice's link. No transaction stays open while these wait for Stripe."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_noop
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe

from invoicing.cards import checkout
from invoicing.cards.models import CardPayment
from invoicing.invoices.letterhead import in_language_of, letterhead_of
from invoicing.invoices.models import Invoice
from invoicing.portal.views import for_client
from invoicing.sending import queries
from invup.accounts.links import absolute
from invup.db.finding import find
from invup.firms.entering import working_for
from invup.limits.tallies import Limit
from invup.models import Firm

# For one invoice. Each is a call to Stripe with the firm's key, which anyone who has the link can cause.
CALLS_PER_HOUR = 30


# The token in the address is the only credential, so a forged post gains nothing. Besides, a page that
# sends no referrer posts with `Origin: null`, which the CSRF check refuses.
@transaction.non_atomic_requests
@csrf_exempt
@for_client
def pay(request: HttpRequest, firm: Firm, token: str) -> HttpResponse:
    with working_for(firm):
        invoice = queries.invoice_behind(firm, token, timezone.localdate())
    back = reverse("public_invoice:show", args=[firm.slug, token])
    if request.method != "POST":
        return redirect(back)
    try:
        if not _may_call_stripe(invoice):
            raise checkout.CannotStart(gettext_noop("There have been too many tries. Try again in an hour."))
        url = checkout.start(firm, invoice.pk, invoice_url=absolute(back), now=timezone.now())
    except checkout.CannotStart as refusal:
        context = {"message": refusal.message, "back": back}
        return _page(request, firm, invoice, "cards/not_started.html", context, status=409)
    if url is None:
        return redirect(back)
    # Browsers hold the redirect of a post to the policy's `form-action`, which could not list the domains
    # that firms give their Checkout. A refresh is a navigation of its own, and leaves no step in the history.
    response = _page(request, firm, invoice, "cards/leaving.html", {"url": url})
    response["Refresh"] = f"0; url={url}"
    return response


@transaction.non_atomic_requests
@require_safe
@for_client
def come_back(request: HttpRequest, firm: Firm, token: str, key: UUID) -> HttpResponse:
    """Coming here proves nothing, so Stripe is asked. It works even if the link was revoked meanwhile."""
    with working_for(firm):
        payment = find(CardPayment.objects.select_related("invoice"), firm=firm, key=key)
    if _may_call_stripe(payment.invoice):
        checkout.look_up(firm, payment, now=timezone.now())
    with working_for(firm):
        payment.refresh_from_db(fields=["state"])
        link = queries.live_link_of(payment.invoice)
    back = link and link.token == token and reverse("public_invoice:show", args=[firm.slug, token])
    return _page(request, firm, payment.invoice, "cards/outcome.html", {"payment": payment, "back": back})


def _may_call_stripe(invoice: Invoice) -> bool:
    return not Limit(f"card:{invoice.pk}", CALLS_PER_HOUR, timedelta(hours=1)).count(timezone.now())


def _page(
    request: HttpRequest,
    firm: Firm,
    invoice: Invoice,
    template: str,
    context: dict[str, Any],
    status: int = 200,
) -> HttpResponse:
    with working_for(firm):
        letterhead = letterhead_of(invoice)
        with in_language_of(invoice, letterhead):
            return render(
                request, template, context | {"invoice": invoice, "letterhead": letterhead}, status=status
            )
