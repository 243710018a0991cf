from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from invup.models import Member
from invup.refusals import Invalid
from invup.text.strings import shorten
from invup.web.fields import DayField, Picker, offer
from invup.web.forms import ConfirmableForm, clean_period
from invup.web.long_select import LongSelect, list_in
from rates.queries import projects_of, services_of
from timeentries.calendars.models import Meeting
from timeentries.calendars.queries import Placement, suggestions_for
from timeentries.calendars.reading import MAX_MEGABYTES, check_size
from timeentries.filtering.pickers import places_for
from timeentries.models import Entry
from timeentries.rules import doubts


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Calendar file (.ics)",
        help_text=f"Up to {MAX_MEGABYTES} MB. Nothing is logged until you choose meetings.",
        widget=forms.FileInput({"accept": ".ics,.ical,text/calendar"}),
        error_messages={"required": "Choose a file.", "empty": "This file is empty. Export it again."},
    )

    def clean_file(self) -> UploadedFile:
        try:
            check_size(self.cleaned_data["file"].size)
        except Invalid as refusal:
            raise forms.ValidationError(refusal.message) from None
        return self.cleaned_data["file"]


class PeriodForm(forms.Form):
    date_from = DayField(label="From")
    date_to = DayField(label="To")

    def clean(self) -> None:
        clean_period(self, "Enter a day on or after the first.")


class ConversionForm(ConfirmableForm):
    """One project for all the ticked meetings, or else each one's suggestion."""

    meetings = forms.TypedMultipleChoiceField(
        coerce=int,
        widget=forms.MultipleHiddenInput,
        error_messages={
            "required": "Tick the meetings to log.",
            "invalid_choice": "Nothing was logged, as this list has changed. Tick the meetings again.",
        },
    )
    project = Picker(widget=LongSelect("As suggested"), required=False)
    service = Picker(widget=LongSelect("None"), required=False)
    non_billable = forms.BooleanField(label="Non-billable", required=False)

    def __init__(self, data: Any, *, actor: Member, meetings: Sequence[Meeting]) -> None:
        super().__init__(data)
        self.actor = actor
        self.shown = {meeting.pk: meeting for meeting in meetings}
        field = self.fields["meetings"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(pk, pk) for pk in self.shown]
        places = places_for(actor)
        self.suggestions = suggestions_for(actor, meetings, places)
        if not self.suggestions:
            self.fields["project"].widget = LongSelect("Choose…")
        offer(self, project=projects_of(actor), service=services_of(actor))
        list_in(self, project=lambda: places.projects, service=lambda: places.services)

    def rows(self) -> list[tuple[Meeting, Placement | None, bool]]:
        ticked = self["meetings"].value() or []
        return [(meeting, self.suggestions.get(pk), str(pk) in ticked) for pk, meeting in self.shown.items()]

    def clean(self) -> None:
        if not self.errors:
            self.placements = {pk: self._placement(pk) for pk in self.cleaned_data["meetings"]}

    def doubts(self) -> list[str]:
        """What to ask before a valid form's meetings are logged."""
        actor = self.actor
        entries = [
            Entry(
                member=actor, date=meeting.started_at.astimezone(actor.zone).date(), seconds=meeting.seconds
            )
            for pk, meeting in self.shown.items()
            if pk in self.placements
        ]
        return doubts.about_days(actor.firm, entries)

    def _placement(self, pk: int) -> Placement:
        chosen, title = self.cleaned_data, shorten(self.shown[pk].title, 40)
        if chosen["project"]:
            return Placement(chosen["project"], chosen["service"], not chosen["non_billable"])
        if not (suggested := self.suggestions.get(pk)):
            raise forms.ValidationError({"project": f"Choose a project, as “{title}” has no suggestion."})
        if self.data.get(f"suggested_{pk}") != suggested.code:
            raise forms.ValidationError(f"The suggestion for “{title}” has changed. Check it and log again.")
        return suggested._replace(billable=suggested.billable and not chosen["non_billable"])
