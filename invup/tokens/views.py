from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import patch_cache_control

from invup.accounts.links import absolute
from invup.db.finding import find
from invup.roles import Permission
from invup.tokens import services
from invup.tokens.forms import TokenForm
from invup.tokens.queries import tokens_for
from invup.web.views import FORM, FirmRequest, done, firm_view, page_of, posted, refusals_on, render_form


@firm_view(Permission.LOG_TIME)
def list_tokens(request: FirmRequest) -> HttpResponse:
    return render(request, "tokens/list.html", {"page": page_of(request, tokens_for(request.member))})


@firm_view(Permission.LOG_TIME, FORM)
def create(request: FirmRequest) -> HttpResponse:
    form = TokenForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            secret = services.create_token(actor=request.member, now=timezone.now(), **form.cleaned_data)
            # Not after a redirect: the secret would have to wait in the session.
            shown = {"secret": secret, "example_url": absolute(reverse("api:get_me"))}
            response = render(request, "tokens/created.html", shown)
            patch_cache_control(response, no_store=True)
            return response
    context = {
        "form": form,
        "title": "New API token",
        "message": f"A program that holds it can do all that you can do in {request.firm.name}.",
        "action": "Create token",
        "cancel_url": request.firm.url("tokens:list"),
    }
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.LOG_TIME, FORM)
def revoke(request: FirmRequest, token_id: int) -> HttpResponse:
    token, back = find(tokens_for(request.member), pk=token_id), request.firm.url("tokens:list")
    if request.method == "POST":
        services.revoke_token(actor=request.member, token_id=token_id)
        return done(request, back, f"Revoked “{token.name}”.")
    context = {
        "title": f"Revoke “{token.name}”?",
        "message": "Whatever uses it stops working at once. This cannot be undone.",
        "action": "Revoke token",
        "danger": True,
        "cancel_url": back,
    }
    return render(request, "components/confirm.html", context)
