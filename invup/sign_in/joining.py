"""The page behind an invitation link, for someone who is not yet in the firm."""

from allauth.account.utils import complete_signup
from allauth.decorators import rate_limit
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from invup.accounts.address_proof import (
    NotMailed,
    lacks_proof,
    mail_proof,
    proven_address,
    remember_proof,
    with_proof,
)
from invup.accounts.models import User
from invup.firms.models import Firm, Invitation
from invup.members.invitations import accept_invitation, find_invitation
from invup.refusals import Refusal
from invup.sign_in.forms import AddressForm, SignUpForm
from invup.sign_in.oidc.provider import provider_name
from invup.tenancy.context import inside_firm
from invup.web.views import FORM, posted, refusals_on, render_form


@never_cache
@sensitive_post_parameters()
@require_http_methods(FORM)
@rate_limit(action="signup")
def join(request: HttpRequest, firm_slug: str, token: str) -> HttpResponse:
    if firm := Firm.objects.filter(slug=firm_slug).first():
        with inside_firm(firm.pk):
            if invitation := find_invitation(firm, token, timezone.now()):
                if firm.closed_at:
                    return render(request, "firms/closed.html", {"closed_firm": firm}, status=404)
                remember_proof(request)
                if request.user.is_authenticated:
                    return _join_with_account(request, invitation, token, request.user)
                if lacks_proof(request):
                    return _ask_for_address(request, invitation)
                return _sign_up_and_join(request, invitation, token)
    return render(request, "members/link_is_dead.html", status=404)


def _join_with_account(request: HttpRequest, invitation: Invitation, token: str, user: User) -> HttpResponse:
    refused = None
    if request.method == "POST":
        try:
            return redirect(_accept(request, invitation, token, user))
        except Refusal as refusal:
            refused = refusal.message
    context = {"invitation": invitation, "refused": refused}
    return render(request, "members/join.html", context, status=409 if refused else 200)


def _ask_for_address(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    form = AddressForm(posted(request), initial={"email": invitation.member.email})
    if form.is_valid():
        with refusals_on(form):
            try:
                return mail_proof(request, form.cleaned_data["email"], request.path)
            except NotMailed:
                # A link that is passed on by hand is the firm's way around a failing mail server. It is only
                # for an address that the firm chose, and not where any stranger can make a firm.
                if settings.SIGNUP_OPEN or form.cleaned_data["email"] != invitation.member.email:
                    raise
                return redirect(with_proof(request.path, invitation.member.email))
    return _show_form(request, invitation, form)


def _sign_up_and_join(request: HttpRequest, invitation: Invitation, token: str) -> HttpResponse:
    """One transaction, so that where sign-up is closed a link makes one account and no more."""
    member = invitation.member
    initial = {"name": member.name, "email": member.email}
    form = SignUpForm(posted(request), initial=initial, proven_address=proven_address(request))
    # The firm has already named them, and its time and invoices go by that name.
    form.fields["name"].disabled = True
    form.fields["name"].widget = form.fields["name"].hidden_widget()
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            user = form.save(request)
            return complete_signup(request, user, "none", _accept(request, invitation, token, user))
    return _show_form(request, invitation, form)


def _show_form(request: HttpRequest, invitation: Invitation, form: BaseForm) -> HttpResponse:
    context = {"invitation": invitation, "form": form, "provider": provider_name()}
    return render_form(request, "members/join.html", context)


def _accept(request: HttpRequest, invitation: Invitation, token: str, user: User) -> str:
    """Returns where to go next."""
    firm = invitation.member.firm
    accept_invitation(firm=firm, token=token, user=user, now=timezone.now())
    messages.success(request, f"Welcome to {firm.name}.")
    return firm.url("home")
