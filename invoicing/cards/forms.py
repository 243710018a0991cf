from django import forms

from invoicing.cards.setup import SECRET_LENGTH


def _secret(label: str, help_text: str) -> forms.CharField:
    # A browser would otherwise fill in the user's own password.
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, widget=widget, max_length=SECRET_LENGTH)


class KeysForm(forms.Form):
    api_key = _secret("Secret key", "Starts with sk_, or with rk_ for a restricted key.")
    webhook_secret = _secret("Signing secret", "Of the webhook. Starts with whsec_.")

    def keep_what_is_left_empty(self) -> None:
        for field in self.fields.values():
            field.required = False
            field.help_text = f"{field.help_text} Leave it empty to keep the one that is stored."
