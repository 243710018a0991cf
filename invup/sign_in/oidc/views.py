import logging
from typing import cast

from allauth.account.decorators import reauthentication_required
from allauth.decorators import rate_limit
from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.models import SocialAccount
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_http_methods, require_POST
from requests import RequestException

from invup.accounts.address_proof import remember_proof
from invup.accounts.models import User
from invup.sign_in.oidc.adapter import not_signed_in
from invup.sign_in.oidc.exchange import CodeExchange
from invup.sign_in.oidc.provider import PROVIDER_ID, provider_name
from invup.web.views import FORM, local_url

logger = logging.getLogger(__name__)

# A KeyError is an answer that lacks what the standard requires.
PROVIDER_FAULTS = (RequestException, KeyError)


@never_cache
@require_http_methods(FORM)
@rate_limit(action="login")
def sign_in(request: HttpRequest) -> HttpResponse:
    remember_proof(request)
    return _go_to_provider(request, "login")


@login_required
@never_cache
@require_http_methods(FORM)
@reauthentication_required
def connect(request: HttpRequest) -> HttpResponse:
    return _go_to_provider(request, "connect")


@never_cache
@require_GET
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    if not provider_name():
        return redirect("account_login")
    try:
        return OAuth2CallbackView.adapter_view(CodeExchange(request, provider_id))(request)
    except PROVIDER_FAULTS:
        return _provider_failed(request)


@login_required
@require_POST
@reauthentication_required
def disconnect(request: HttpRequest) -> HttpResponse:
    if cast(User, request.user).has_usable_password():
        SocialAccount.objects.filter(user=request.user).delete()
        messages.success(request, "Disconnected. Sign in with your password from now on.")
    else:
        messages.warning(request, "Set a password first, or you could not sign in.")
    return redirect("mfa_index")


def _go_to_provider(request: HttpRequest, process: str) -> HttpResponse:
    if not provider_name():
        return redirect("account_login")
    next_url = local_url(request, request.POST.get("next") or request.GET.get("next"), "/")
    context = {"provider": provider_name(), "next": next_url}
    if request.method != "POST":
        return render(request, "oidc/start.html", context)
    try:
        url = get_adapter().get_provider(request, PROVIDER_ID).redirect(request, process, next_url).url
    except PROVIDER_FAULTS:
        return _provider_failed(request)
    # Not a redirect, as the content security policy lets no form lead to another site.
    response = render(request, "oidc/leaving.html", {**context, "url": url})
    response["Refresh"] = f"0; url={url}"
    return response


def _provider_failed(request: HttpRequest) -> HttpResponse:
    logger.exception("The OpenID Connect provider gave no usable answer.")
    return not_signed_in(request, f"{provider_name()} is not answering. Try again in a moment.", 502)
