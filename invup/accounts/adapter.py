import logging
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.conf import settings
from django.db import IntegrityError, transaction
from django.http import HttpRequest
from django.urls import reverse

from invup.accounts.links import password_link
from invup.accounts.models import User
from invup.refusals import Refusal

logger = logging.getLogger(__name__)


class AccountAdapter(DefaultAccountAdapter):
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "email_password_mismatch": "That email and password do not match an account.",
        "email_taken": "An account with this email exists already. Sign in instead.",
        "enter_current_password": "That is not your current password.",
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
        try:
            super().send_password_reset_mail(user, email, {"password_reset_url": password_link(user)})
        except OSError:
            # An error page would tell the visitor that this address has an account.
            logger.exception("A password reset could not be mailed.")
