"""django-allauth's forms, in Invup's words."""

from typing import Any

from allauth.account import forms as allauth
from allauth.account.utils import filter_users_by_email
from allauth.core import context
from django import forms
from django.core.validators import MaxLengthValidator
from django.utils import timezone

from invup.accounts.services import check_sign_up_allowed, note_taken_address
from invup.columns import NAME_LENGTH
from invup.limits.tallies import network_of
from invup.refusals import Refusal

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
        network, now = network_of(context.request), timezone.now()
        try:
            check_sign_up_allowed(network=network, now=now)
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from None
        if filter_users_by_email(value):
            note_taken_address(network=network, now=now)
            raise allauth.get_adapter().validation_error("email_taken")
        return value


class ChangePasswordForm(Reworded, allauth.ChangePasswordForm):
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


class ChoosePasswordForm(Reworded, allauth.ResetPasswordKeyForm):
    labels = ChangePasswordForm.labels
