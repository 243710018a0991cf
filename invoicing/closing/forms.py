from datetime import date, timedelta
from typing import Any

from django import forms

from invoicing.closing.queries import month_ends
from invoicing.closing.services import REASON_LENGTH
from invup.text import formats

# How far back a firm's first closing is offered. It takes all the earlier months with it.
YEARS_OFFERED = 3


class MonthForm(forms.Form):
    month = forms.TypedChoiceField(
        coerce=date.fromisoformat,
        error_messages={"invalid_choice": "That month is closed already, or has not ended. Choose another."},
    )

    def __init__(self, *args: Any, closed_through: date | None, today: date, **options: Any) -> None:
        first = closed_through + timedelta(1) if closed_through else date(today.year - YEARS_OFFERED, 1, 1)
        self.offered = month_ends(first, today - timedelta(1))
        if not closed_through:
            self.offered.reverse()
        super().__init__(*args, **options)
        choices = [(str(end), formats.month(end)) for end in self.offered]
        self.fields["month"].choices = choices  # type: ignore[attr-defined]


class ReopenForm(forms.Form):
    reason = forms.CharField(required=False, max_length=REASON_LENGTH, help_text="For the audit log.")
