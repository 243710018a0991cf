"""Decides which account a sign-in at the provider leads to.

An address never decides it. Not every account's address was proven, so even one that the provider vouches
for may belong here to someone else. A person connects the two while signed in to both.
"""

import logging
from typing import Any

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from django.conf import settings
from django.contrib import messages
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import Resolver404, resolve, reverse
from django.utils import timezone

from invup.accounts.address_proof import mail_proof, was_proven
from invup.accounts.models import User
from invup.accounts.services import check_sign_up_allowed, create_account, note_taken_address
from invup.columns import NAME_LENGTH
from invup.db.validation import cleaned
from invup.firms.models import Firm
from invup.limits.tallies import network_of
from invup.members.invitations import DEAD_LINK, accept_invitation, find_invitation
from invup.refusals import Refusal
from invup.sign_in.oidc.provider import provider_name
from invup.tenancy.context import inside_firm
from invup.text.hashes import hash_of

logger = logging.getLogger(__name__)

HOW_TO_CONNECT = "sign in with your password, and connect it under Sign-in and security."


def not_signed_in(request: HttpRequest, reason: str, status: int) -> HttpResponse:
    return render(request, "oidc/refused.html", {"reason": reason}, status=status)


class OidcAdapter(DefaultSocialAccountAdapter):
    def populate_user(self, request: HttpRequest, sociallogin: SocialLogin, data: dict[str, Any]) -> User:
        # A subject is unique only at its issuer, and the operator may move to another.
        subject = f"{sociallogin.provider.app.settings['server_url']} {sociallogin.account.uid}"
        sociallogin.account.uid = hash_of(subject)
        sociallogin.account.extra_data = {}
        user = sociallogin.user
        user.email = data.get("email", "")
        user.name = " ".join(str(data.get("name") or "").replace("\0", "").split())[:NAME_LENGTH]
        return user

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        """Leaves `sociallogin` with an existing account, which allauth then asks for its second factor."""
        try:
            if sociallogin.state.get("process") == "connect":
                _connect(request, sociallogin)
                raise ImmediateHttpResponse(redirect("mfa_index"))
            if not sociallogin.is_existing:
                _sign_up(request, sociallogin)
        except Refusal as refusal:
            raise ImmediateHttpResponse(not_signed_in(request, refusal.message, 409)) from None

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, exception: Exception | None = None, **details: Any
    ) -> None:
        if exception:
            logger.warning("An OpenID Connect sign-in failed: %s", exception)
        reason = f"Signing in with {provider_name()} was cancelled, took too long or failed. Try again."
        raise ImmediateHttpResponse(not_signed_in(request, reason, 401))


def _connect(request: HttpRequest, sociallogin: SocialLogin) -> None:
    if not request.user.is_authenticated:
        raise Refusal("You have been signed out. Sign in, then connect again.")
    if sociallogin.is_existing and sociallogin.user != request.user:
        raise Refusal(f"That {provider_name()} account is connected to another Invup account.")
    sociallogin.account.user = request.user
    sociallogin.account.save()
    messages.success(request, f"You can now sign in with {provider_name()}.")


def _sign_up(request: HttpRequest, sociallogin: SocialLogin) -> None:
    firm, token = _invitation_in(sociallogin.state.get("next", ""))
    if firm is None and not settings.SIGNUP_OPEN:
        raise Refusal(
            f"This {provider_name()} account is not connected to Invup, and sign-up is by invitation. "
            f"Open your invitation link. Or, if you have an account, {HOW_TO_CONNECT}"
        )
    if not sociallogin.user.email:
        raise Refusal(f"{provider_name()} gave no email address for you, and an account needs one.")
    _require_proven_address(request, sociallogin)
    network, now = network_of(request), timezone.now()
    check_sign_up_allowed(network=network, now=now)
    try:
        # One transaction, so that where sign-up is closed a link makes one account and no more.
        with transaction.atomic():
            user = create_account(email=sociallogin.user.email, name=sociallogin.user.name)
            sociallogin.user = sociallogin.account.user = user
            sociallogin.account.save()
            if firm:
                with inside_firm(firm.pk):
                    accept_invitation(firm=firm, token=token, user=user, now=now)
                messages.success(request, f"Welcome to {firm.name}.")
                sociallogin.state["next"] = firm.url("home")
    except IntegrityError:
        note_taken_address(network=network, now=now)
        raise Refusal(
            f"An account with this email exists already. To use {provider_name()} for it, {HOW_TO_CONNECT}"
        ) from None


def _require_proven_address(request: HttpRequest, sociallogin: SocialLogin) -> None:
    """Some providers let people type any address, which would let them learn whether it has an account."""
    email = sociallogin.user.email.lower()
    is_vouched_for = any(address.verified for address in sociallogin.email_addresses)
    if settings.MAIL_CONFIGURED and not is_vouched_for and not was_proven(request, email):
        path = reverse("oidc_sign_in", query={"next": sociallogin.state.get("next", "/")})
        raise ImmediateHttpResponse(mail_proof(request, cleaned(User, {"email": email})["email"], path))


def _invitation_in(path: str) -> tuple[Firm | None, str]:
    """The firm and token, if the sign-in began at an invitation link."""
    try:
        match = resolve(path)
    except Resolver404:
        return None, ""
    if match.view_name != "join":
        return None, ""
    if firm := Firm.objects.filter(slug=match.kwargs["firm_slug"]).first():
        with inside_firm(firm.pk):
            if find_invitation(firm, match.kwargs["token"], timezone.now()):
                if firm.closed_at:
                    raise Refusal(f"{firm.name} is closed, so nobody can join it.")
                return firm, match.kwargs["token"]
    raise Refusal(DEAD_LINK)
