from typing import Any

from allauth.core import context
from allauth.mfa.base import forms as signing_in
from allauth.mfa.totp import forms as totp
from allauth.mfa.totp.internal.auth import SECRET_SESSION_KEY
from django import forms

from invup.runtime.encryption import encrypt
from invup.sign_in.forms import Reworded
from invup.sign_in.two_factor.encryption import Unreadable, decrypt


class CodeForm(Reworded):
    code = forms.CharField(
        max_length=50, widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["code"].widget.attrs["autofocus"] = True

    def clean_code(self) -> str:
        try:
            return super().clean_code()  # type: ignore[misc]
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None


class SignInCodeForm(CodeForm, signing_in.AuthenticateForm):
    pass


class ConfirmCodeForm(CodeForm, signing_in.ReauthenticateForm):
    pass


class FirstCodeForm(CodeForm, totp.ActivateTOTPForm):
    labels = {"code": "Code from the app"}
    secret: str

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Until it is confirmed the secret waits in the session, which is in the database too.
        self.secret = decrypt(self.secret)
        context.request.session[SECRET_SESSION_KEY] = encrypt(self.secret)
