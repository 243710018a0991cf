from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from invoicing.cards import gateway, setup
from invoicing.cards.forms import KeysForm
from invoicing.cards.keys import are_readable
from invoicing.cards.models import UNSETTLED, CardSettings
from invoicing.cards.queries import card_payments_for
from invup.accounts.links import absolute
from invup.roles import Permission
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)


@sensitive_post_parameters()
@firm_view(Permission.MANAGE_FIRM, FORM)
def edit_keys(request: FirmRequest) -> HttpResponse:
    stored = CardSettings.objects.filter(firm=request.firm).first()
    form = KeysForm(posted(request))
    if stored:
        form.keep_what_is_left_empty()
    if form.is_valid():
        with refusals_on(form):
            setup.set_keys(actor=request.member, **form.cleaned_data)
            return done(request, request.path, "Keys saved." if stored else "Card payments are on.")
    context = {
        "form": form,
        "setup": stored,
        "is_unreadable": stored and not are_readable(stored),
        "is_https": settings.BASE_URL.startswith("https://"),
        "webhook_url": absolute(reverse("stripe_webhook", args=[request.firm.slug])),
        "events": [*gateway.SESSION_EVENTS, gateway.REFUNDED, gateway.DISPUTED],
        "page": page_of(request, card_payments_for(request.member).reverse(), 20),
    }
    return render_form(request, "cards/settings.html", context)


@firm_view(Permission.MANAGE_FIRM, POST)
def switch(request: FirmRequest) -> HttpResponse:
    is_on = request.POST.get("to") == "on"
    setup.switch_cards(actor=request.member, is_on=is_on)
    return done(request, request.firm.url("cards:settings"), f"Card payments are {'on' if is_on else 'off'}.")


@firm_view(Permission.MANAGE_FIRM, FORM)
def remove(request: FirmRequest) -> HttpResponse:
    back = request.firm.url("cards:settings")
    if request.method == "POST":
        setup.remove_keys(actor=request.member)
        return done(request, back, "The keys are removed.")
    message = "Clients can no longer pay by card. Payments that are already recorded stay."
    if card_payments_for(request.member).filter(state__in=UNSETTLED, is_test=False).exists():
        message += (
            " A payment has begun that Invup could then not record. "
            "To wait for it, switch card payments off instead."
        )
    context = {"title": "Remove the Stripe keys?", "message": message, "action": "Remove keys"}
    return render(request, "components/confirm.html", context | {"danger": True, "cancel_url": back})
