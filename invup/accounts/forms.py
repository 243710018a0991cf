"""django-allauth's forms, in Invup's words."""

from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.core.validators import MaxLengthValidator

from invup.columns import NAME_LENGTH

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


class SignUpForm(Reworded, allauth.SignupForm):
    name = forms.CharField(
        label="Your name", max_length=NAME_LENGTH, widget=forms.TextInput({"autocomplete": "name"})
    )
    field_order = ["name", "email", "password1"]

    def validate_unique_email(self, value: str) -> str:
        email = super().validate_unique_email(value)
        if self.account_already_exists:
            raise allauth.get_adapter().validation_error("email_taken")
        return email


class ChangePasswordForm(Reworded, allauth.ChangePasswordForm):
    labels = {
        "oldpassword": "Current password",
        "password1": "New password",
        "password2": "New password again",
    }


class AskForResetForm(Reworded, allauth.ResetPasswordForm):
    pass


class ChoosePasswordForm(Reworded, allauth.ResetPasswordKeyForm):
    labels = ChangePasswordForm.labels
