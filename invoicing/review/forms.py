from typing import Any

from django import forms
from django.db.models import QuerySet

from invoicing.invoices.models import Link
from invoicing.invoices.review_models import COMMENT_LENGTH
from invoicing.review.entries import is_covered
from invup.models import Member
from invup.text.durations import format_duration
from invup.web.fields import DurationField, RateField, count_days
from invup.web.stale_edits import EditForm
from timeentries.models import DESCRIPTION_LENGTH
from timeentries.pages.forms import DurationForm


class EntryReviewForm(DurationForm, EditForm):
    description = forms.CharField(
        label="Wording", required=False, max_length=DESCRIPTION_LENGTH, widget=forms.Textarea({"rows": 3})
    )
    seconds = DurationField(label="Billed time")
    rate = RateField(required=True)
    no_charge = forms.BooleanField(
        label="No charge", required=False, help_text="The client sees the time, and pays nothing for it."
    )

    def __init__(self, data: Any, *, link: Link, shows_money: bool) -> None:
        rate = link.drafted_rate if link.is_no_charge and link.drafted_rate else link.rate
        shown = {"description": link.description, "seconds": link.seconds, "no_charge": link.is_no_charge}
        super().__init__(data, initial=shown | {"rate": rate})
        count_days(self, "seconds", lambda: _day_of(link))
        field = self.fields["rate"]
        assert isinstance(field, RateField)
        assert link.entry is not None
        field.use_currency(link.currency)
        field.label = f"Rate for {'a day' if link.day_seconds else 'an hour'} ({link.currency})"
        self.fields["seconds"].help_text = f"Worked: {format_duration(link.entry.seconds)} h."
        if not shows_money:
            del self.fields["rate"]
        if is_covered(link):
            self.fields["description"].help_text = "A retainer's fee covers this time."
            for name in ("seconds", "rate", "no_charge"):
                self.fields.pop(name, None)


def _day_of(link: Link) -> int:
    assert link.entry is not None
    return link.day_seconds or link.entry.project.day_seconds or link.firm.day_seconds


class SendForm(forms.Form):
    manager_ids: "forms.ModelMultipleChoiceField[Member]" = forms.ModelMultipleChoiceField(
        None, label="Send it to", widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, data: Any, *, managers: QuerySet[Member]) -> None:
        super().__init__(data, initial={"manager_ids": list(managers)})
        self.fields["manager_ids"].queryset = managers  # type: ignore[attr-defined]


class CommentForm(forms.Form):
    text = forms.CharField(label="Comment", max_length=COMMENT_LENGTH, widget=forms.Textarea({"rows": 3}))
