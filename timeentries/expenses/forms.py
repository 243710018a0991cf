from typing import Any

from django import forms

from invup.web.fields import AmountField, DayField, NumberField
from invup.web.stale_edits import EditForm
from timeentries.expenses.models import CATEGORY_LENGTH, NOTE_LENGTH


class ExpenseForm(forms.Form):
    amount = NumberField()
    date = DayField()
    category = forms.CharField(
        max_length=CATEGORY_LENGTH,
        widget=forms.TextInput({"list": "expense-categories", "autocomplete": "off"}),
    )
    note = forms.CharField(max_length=NOTE_LENGTH, required=False)

    def __init__(self, data: Any, *, currency: str, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial, auto_id="expense_%s")
        self.fields["amount"] = AmountField(
            currency,
            label=f"Amount ({currency})",
            help_text="Below zero for a refund.",
        )


class EditExpenseForm(ExpenseForm, EditForm):
    pass
