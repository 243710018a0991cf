from typing import Any

from django import forms

from invoicing.credits.preview import Credit
from invoicing.defaults.models import NOTES_LENGTH
from invoicing.pages.forms import ReleaseForm
from invup.money import MAX_AMOUNT, RATE_PLACES
from invup.web.fields import AmountField, DayField, IdsField, NumberField, follow_today
from invup.web.rendering import RadioCards


class CreditForm(forms.Form):
    what = forms.ChoiceField(
        label="Credit",
        choices=[("rest", "Everything"), ("named", "Lines or entries"), ("amount", "An amount")],
        widget=RadioCards(
            {
                "rest": "All that is left of it.",
                "named": "Those that you tick.",
                "amount": "Releases no time.",
            }
        ),
    )
    amount = NumberField()
    lines = IdsField(required=False)
    entries = IdsField(required=False)
    release = forms.BooleanField(label="Make the credited time billable again", required=False)
    unlock = forms.BooleanField(label="Also unlock its rates", required=False)
    issued_on = DayField(label="Date")
    follow_today(issued_on)
    reason = forms.CharField(required=False, max_length=NOTES_LENGTH, help_text="Printed on the credit note.")
    expected_total = forms.DecimalField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, *, currency: str) -> None:
        super().__init__(data)
        self.fields["amount"] = AmountField(
            currency,
            label="Amount, with tax",
            required=False,
            max_value=MAX_AMOUNT,
            decimal_places=RATE_PLACES,
        )

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("what") == "amount" and "amount" in values and values["amount"] is None:
            self.add_error("amount", "Enter the amount to credit.")
        if values.get("what") == "named" and not (values.get("lines") or values.get("entries")):
            self.add_error(None, "Tick the lines or entries to credit.")

    @property
    def credit(self) -> Credit:
        values: dict[str, Any] = self.cleaned_data
        if values["what"] == "amount":
            return Credit(amount=values["amount"])
        if values["what"] == "named":
            return Credit(line_ids=values["lines"], entry_ids=values["entries"], release=values["release"])
        return Credit(release=values["release"])


class ReleaseCreditedForm(ReleaseForm):
    expected_entries = forms.IntegerField(widget=forms.HiddenInput)
