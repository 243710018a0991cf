import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.db import IntegrityError, transaction
from django.http import HttpRequest
from django.urls import reverse

from invup.accounts.models import User
from invup.refusals import Refusal
from invup.sign_in.mail import queue_password_link
from invup.sign_in.oidc.provider import provider_name

# For so long after signing in, a person need not confirm who they are.
FRESH_SECONDS = 5 * 60


class AccountAdapter(DefaultAccountAdapter):
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "email_password_mismatch": "That email and password do not match an account.",
        "email_taken": "An account with this email exists already. Sign in instead.",
        "enter_current_password": "That is not your current password.",
        "incorrect_password": "That is not your password.",
        "rate_limited": "Too many failed attempts. Try again in five minutes.",
        "too_many_login_attempts": "Too many failed attempts. Try again in five minutes.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return settings.SIGNUP_OPEN

    def save_user(self, request: HttpRequest, user: User, form: Any, commit: bool = True) -> User:
        user.name = form.cleaned_data["name"]
        try:
            with transaction.atomic():
                return super().save_user(request, user, form, commit)
        except IntegrityError:
            # Another request took the address after the form had checked it.
            raise Refusal(self.error_messages["email_taken"], field="email") from None

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("start")

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        queue_password_link(user)

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        request.session["signed_in_at"] = time.time()

    def is_reauthentication_required(self, **details: Any) -> bool:
        return time.time() - self.request.session.get("signed_in_at", 0) > FRESH_SECONDS

    def get_reauthentication_methods(self, user: User) -> list[dict[str, str]]:
        methods = super().get_reauthentication_methods(user)
        if provider_name() and SocialAccount.objects.filter(user=user.pk).exists():
            again = {"id": "oidc", "description": f"Use {provider_name()}", "url": reverse("oidc_sign_in")}
            methods.append(again)
        return methods

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """allauth's includes the Host header, so each spelling of that would get its own guesses."""
        return credentials.get("email", "").lower()
