"""What several forms have in common."""

from django import forms

from invup.db.validation import OUT_OF_ORDER, check_date_order
from invup.refusals import Invalid


class ConfirmableForm(forms.Form):
    """A form whose service may raise `Unconfirmed`. forms/confirmation.html then asks the question."""

    unconfirmed = ""


def clean_period(form: forms.Form, message: str = OUT_OF_ORDER) -> None:
    """For the `clean` of a form that has `date_from` and `date_to`."""
    try:
        check_date_order(
            form.cleaned_data.get("date_from"), form.cleaned_data.get("date_to"), message=message
        )
    except Invalid as refusal:
        form.add_error(refusal.field, refusal.message)
