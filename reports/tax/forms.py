from typing import Any

from django import forms

from invoicing.defaults.models import PERCENT_PLACES
from invoicing.payments.forms import PeriodForm
from invup.web.fields import currency_choices
from reports.tax.cash import UNTAXED, Rate
from reports.tax.queries import Basis, Movement


class TaxForm(PeriodForm):
    basis = forms.ChoiceField(choices=Basis.choices)

    @property
    def asked(self) -> tuple[Any, Any, str]:
        values = self.cleaned_data
        return values["date_from"], values["date_to"], values["basis"]


class TaxDetailForm(TaxForm):
    """Names one row of the summary, or a currency's total. A `percent` without a `tax` is what has none."""

    currency = forms.ChoiceField(choices=currency_choices, required=False, widget=forms.HiddenInput)
    tax = forms.IntegerField(required=False, widget=forms.HiddenInput)
    percent = forms.DecimalField(
        required=False, max_digits=7, decimal_places=PERCENT_PLACES, widget=forms.HiddenInput
    )
    withheld = forms.NullBooleanField(required=False, widget=forms.HiddenInput)

    def matches(self, movement: Movement) -> bool:
        currency, tax_id, percent = (self.cleaned_data[name] for name in ("currency", "tax", "percent"))
        if currency and movement.document.currency != currency:
            return False
        if self.cleaned_data["withheld"] not in (None, movement.rate.withholding):
            return False
        named = Rate(tax_id, percent, movement.rate.withholding) if tax_id else UNTAXED
        return percent is None or movement.rate == named
