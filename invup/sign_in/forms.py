"""django-allauth's forms, in Invup's words."""

from typing import Any

from allauth.account import forms as allauth
from allauth.account.utils import filter_users_by_email
from allauth.core import context
from django import forms
from django.contrib import messages
from django.core.validators import MaxLengthValidator
from django.template.defaultfilters import pluralize
from django.utils import timezone

from invup.accounts.services import check_sign_up_allowed, note_taken_address
from invup.columns import NAME_LENGTH
from invup.limits.tallies import network_of
from invup.refusals import Refusal
from invup.tokens.queries import count_tokens_of
from invup.tokens.services import revoke_tokens_of

PASSWORD_HELP = "At least 10 characters. A few unrelated words work well."
LIMITS = {"email": 254, "password": 1000}


class Reworded(forms.Form):
    labels: dict[str, str] = {}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.label = self.labels.get(name, field.label)
            field.widget.attrs.pop("placeholder", None)
            if limit := LIMITS.get(field.widget.input_type):
                field.validators.append(MaxLengthValidator(limit))
        if "password1" in self.fields:
            self.fields["password1"].help_text = PASSWORD_HELP
        next(iter(self.fields.values())).widget.attrs["autofocus"] = not self.is_bound


class SignInForm(Reworded, allauth.LoginForm):
    pass


class AddressForm(Reworded):
    email = forms.EmailField(
        widget=forms.EmailInput({"autocomplete": "email"}),
        help_text="You get a link there, to choose your password.",
    )

    def clean_email(self) -> str:
        return self.cleaned_data["email"].lower()


class SignUpForm(Reworded, allauth.SignupForm):
    name = forms.CharField(
        label="Your name", max_length=NAME_LENGTH, widget=forms.TextInput({"autocomplete": "name"})
    )
    field_order = ["name", "email", "password1"]

    def __init__(self, *args: Any, proven_address: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if proven_address:
            self.initial["email"] = proven_address
            self.fields["email"].disabled = True

    def validate_unique_email(self, value: str) -> str:
        """Left to `clean`, so that nobody can try an address without also making its account."""
        return value

    def clean(self) -> dict[str, Any]:
        super().clean()
        if not self.errors:
            try:
                _require_free(self.cleaned_data["email"])
            except Refusal as refusal:
                self.add_error("email", refusal.message)
        return self.cleaned_data


def _require_free(email: str) -> None:
    network, now = network_of(context.request), timezone.now()
    check_sign_up_allowed(network=network, now=now)
    if filter_users_by_email(email):
        note_taken_address(network=network, now=now)
        raise Refusal(allauth.get_adapter().error_messages["email_taken"])


class AsksAboutTokens(Reworded):
    """Whoever knew the old password could make API tokens, and those outlive it."""

    user: Any
    revokes_by_default = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user and (count := count_tokens_of(self.user)):
            revokes = self.revokes_by_default and self.user.has_usable_password()
            self.fields["tokens"] = forms.ChoiceField(
                label=f"Your {_tokens(count)}",
                choices=[("revoke", "Revoke"), ("keep", "Keep")],
                initial="revoke" if revokes else "keep",
                required=False,
                widget=forms.RadioSelect,
                help_text="A token works without your password. Revoke if someone else may have got in. "
                "Programs that use one then need a new one.",
            )

    def save(self) -> None:
        super().save()  # type: ignore[misc]
        if "tokens" in self.fields and (self.cleaned_data["tokens"] or self["tokens"].initial) == "revoke":
            messages.success(context.request, f"Revoked {_tokens(revoke_tokens_of(user=self.user))}.")


def _tokens(count: int) -> str:
    return f"{count} API token{pluralize(count)}"


class ChangePasswordForm(AsksAboutTokens, allauth.ChangePasswordForm):
    labels = {
        "oldpassword": "Current password",
        "password1": "New password",
        "password2": "New password again",
    }


class SetPasswordForm(Reworded, allauth.SetPasswordForm):
    labels = ChangePasswordForm.labels


class ConfirmPasswordForm(Reworded, allauth.ReauthenticateForm):
    pass


class AskForResetForm(Reworded, allauth.ResetPasswordForm):
    pass


class ChoosePasswordForm(AsksAboutTokens, allauth.ResetPasswordKeyForm):
    revokes_by_default = True
    labels = ChangePasswordForm.labels
