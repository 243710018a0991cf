from typing import Any

from allauth.mfa.base import forms as signing_in
from allauth.mfa.totp import forms as totp
from django import forms

from invup.sign_in.forms import Reworded


class CodeForm(Reworded):
    code = forms.CharField(
        max_length=50, widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["code"].widget.attrs["autofocus"] = True


class SignInCodeForm(CodeForm, signing_in.AuthenticateForm):
    pass


class ConfirmCodeForm(CodeForm, signing_in.ReauthenticateForm):
    pass


class FirstCodeForm(CodeForm, totp.ActivateTOTPForm):
    labels = {"code": "Code from the app"}
