from typing import Any

from django import forms

from invup.firms.day_length import check_day_seconds
from invup.models import Firm
from invup.refusals import Invalid
from invup.text.durations import format_duration
from invup.web.fields import DurationField
from invup.web.rendering import RadioCards
from invup.web.stale_edits import EditForm
from rates.models import DAY_ROUNDINGS, RATE_UNITS, Project
from rates.units import RateUnit

UNITS = {
    RateUnit.HOUR: "Only hourly rates apply.",
    RateUnit.DAY: "Only day rates apply, and invoices count days. Time is logged as usual.",
}


class DayLengthField(DurationField):
    def validate(self, value: int | None) -> None:
        try:
            if value is not None:
                check_day_seconds(value)
        except Invalid as refusal:
            raise forms.ValidationError(refusal.message) from None


class DayTermsFields(forms.Form):
    rate_unit = forms.ChoiceField(label="Count in", choices=RATE_UNITS, widget=RadioCards(UNITS))
    day_seconds = DayLengthField(label="Length of a day", required=False)
    day_rounding = forms.ChoiceField(
        label="Bill a member's time on a date",
        choices=DAY_ROUNDINGS,
        help_text="Rounded time is never more than one day.",
    )


class DayTermsForm(DayTermsFields, EditForm):
    def __init__(self, data: Any, *, firm: Firm, project: Project) -> None:
        super().__init__(data, initial=project.day_terms._asdict())
        usual, field = format_duration(firm.day_seconds), self.fields["day_seconds"]
        field.widget.attrs["placeholder"], field.help_text = usual, f"Empty takes the firm's {usual} h."
