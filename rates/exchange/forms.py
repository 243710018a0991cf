from functools import cached_property
from typing import Any

from django import forms

from invup.firms.models import Member
from invup.web.fields import DayField, NumberField, choice_picker, currency_choices
from invup.web.forms import ConfirmableForm
from invup.web.stale_edits import EditForm, fingerprint
from rates.exchange.files import MAX_BYTES, MAX_MEGABYTES
from rates.exchange.queries import between, exchange_rates_of
from rates.models import ExchangeRate, Origin


class ExchangeRateForm(ConfirmableForm, EditForm):
    base = choice_picker(currency_choices, label="One")
    units = NumberField(label="Is worth", shown_places=0, thousandths=True)
    currency = choice_picker(currency_choices, label="In")
    day = DayField(label="Date", help_text="The rate also serves the six days after it.")
    # Which rate it replaces is known only once the day and the currencies are typed.
    untracked = ("base", "units", "currency", "day")

    def __init__(self, data: Any, *, actor: Member, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.actor = actor

    @cached_property
    def replaced(self) -> ExchangeRate | None:
        """The rate that someone entered by hand for this day and these currencies."""
        try:
            day, base, currency = (
                self.fields[name].clean(self[name].value()) for name in ("day", "base", "currency")
            )
        except forms.ValidationError:
            return None
        rates = exchange_rates_of(self.actor).filter(between(base, currency), day=day, origin=Origin.MANUAL)
        return rates.first()

    def fingerprints(self) -> dict[str, str]:
        return {"units": fingerprint(self.replaced and (self.replaced.pk, str(self.replaced)))}

    def clean(self) -> None:
        if self.errors or not (self.as_shown and self.replaced) or self.as_shown == self.fingerprints():
            return
        mine = ExchangeRate(**self.cleaned_data)
        if str(mine) != str(self.replaced):
            raise forms.ValidationError(
                f"This day already has the rate {self.replaced}, so nothing was saved. "
                f"Save again to replace that with {mine}."
            )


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
