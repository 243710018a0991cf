from django import forms

from invup.tokens.models import TOKEN_NAME_LENGTH


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=TOKEN_NAME_LENGTH,
        help_text="What will use it, such as Payroll export.",
        widget=forms.TextInput({"autocomplete": "off", "autofocus": True}),
    )
