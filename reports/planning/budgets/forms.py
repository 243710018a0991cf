from typing import Any

from django import forms

from invup.web.fields import AmountField, NumberField
from invup.web.stale_edits import EditForm
from reports.planning.budgets.models import DEFAULT_THRESHOLD, Budget
from reports.planning.hours import HoursField


class BudgetForm(EditForm):
    seconds = HoursField(label="Hours", required=False, help_text="Counts all time worked, billable or not.")
    amount = NumberField()
    threshold = forms.IntegerField(
        label="Tell the admins at (% used)", min_value=1, max_value=100, initial=DEFAULT_THRESHOLD
    )

    def __init__(self, data: Any, *, currency: str, budget: Budget | None) -> None:
        initial = (
            {"seconds": budget.seconds, "amount": budget.money, "threshold": budget.threshold}
            if budget
            else {}
        )
        super().__init__(data, initial=initial, auto_id="budget_%s")
        self.fields["amount"] = AmountField(
            currency,
            label=f"Or an amount ({currency})",
            required=False,
            help_text="Counts billable time at its bill rate, invoiced or not.",
        )
