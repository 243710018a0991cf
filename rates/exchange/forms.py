from django import forms

from invup.web.fields import DayField, NumberField, choice_picker, currency_choices
from invup.web.forms import ConfirmableForm
from rates.exchange.files import MAX_BYTES, MAX_MEGABYTES


class ExchangeRateForm(ConfirmableForm):
    base = choice_picker(currency_choices, label="One")
    units = NumberField(label="Is worth", shown_places=0, thousandths=True)
    currency = choice_picker(currency_choices, label="In")
    day = DayField(label="Date", help_text="The rate also serves the six days after it.")


class UploadForm(forms.Form):
    file = forms.FileField(
        label="File from the European Central Bank",
        help_text="One day or the whole history, as CSV, XML or ZIP. Rates entered by hand stay as they are.",
        widget=forms.FileInput({"accept": ".csv,.xml,.zip,.txt"}),
        error_messages={"required": "Choose a file.", "empty": "This file is empty. Download it again."},
    )

    def clean_file(self) -> bytes:
        if self.cleaned_data["file"].size > MAX_BYTES:
            raise forms.ValidationError(f"Choose a file of at most {MAX_MEGABYTES} MB.")
        return self.cleaned_data["file"].read()


class FilterForm(forms.Form):
    currency = choice_picker(currency_choices, empty="All currencies")
