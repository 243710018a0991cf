from functools import cached_property
from typing import Any

from django import forms

from invup.firms.queries import members_of
from invup.models import Member
from invup.web.fields import DayField, DurationField, Picker, count_days, offer
from invup.web.long_select import LongSelect, list_in
from rates.queries import projects_of, services_of
from timeentries.filtering.day_length import day_of_chosen_project
from timeentries.filtering.pickers import Places, options_of, places_for
from timeentries.grid.week import Place, Sheet
from timeentries.models import Entry
from timeentries.rules import doubts


class WeekForm(forms.Form):
    """Whose week, and any day in it."""

    week = DayField(label="Week of", required=False)
    member = Picker(required=False, widget=LongSelect("Me"))

    def __init__(self, data: Any, *, actor: Member, **options: Any) -> None:
        super().__init__(data, auto_id="week_%s", **options)
        members = members_of(actor)
        offer(self, member=members)
        list_in(self, member=lambda: options_of(members))


class RowForm(forms.Form):
    """Takes any project and service of the firm, as a row may hold time from before they were closed."""

    project = Picker(widget=LongSelect("Choose…"), error_messages={"required": "Choose a project."})
    service = Picker(widget=LongSelect("None"), required=False)

    def __init__(self, data: Any, *, sheet: Sheet) -> None:
        super().__init__(data, auto_id="row_%s")
        self.sheet = sheet
        offer(self, project=projects_of(sheet.actor), service=services_of(sheet.actor))
        list_in(self, project=lambda: self.places.projects, service=lambda: self.places.services)

    @cached_property
    def places(self) -> Places:
        return places_for(self.sheet.member)

    @property
    def place(self) -> Place:
        return Place(self.cleaned_data["project"], self.cleaned_data["service"])


class DayForm(RowForm):
    day = DayField()

    def clean_day(self) -> Any:
        if self.cleaned_data["day"] not in self.sheet.days:
            raise forms.ValidationError("That day is no longer in this week. Reload the page.")
        return self.cleaned_data["day"]


class CellForm(DayForm):
    seconds = DurationField(required=False)
    seen = forms.IntegerField(min_value=0)
    discard = forms.BooleanField(required=False)

    def __init__(self, data: Any, *, sheet: Sheet) -> None:
        super().__init__(data, sheet=sheet)
        count_days(self, "seconds", lambda: day_of_chosen_project(self, sheet.actor.firm))

    def clean_seconds(self) -> int:
        return self.cleaned_data["seconds"] or 0

    def doubts(self) -> list[str]:
        """What to ask before a valid cell is saved."""
        sheet, day, seconds = self.sheet, self.cleaned_data["day"], self.cleaned_data["seconds"]
        if not seconds:
            return []
        held = list(sheet.entries_at(self.place).filter(date=day))
        if seconds == sum(entry.seconds for entry in held):
            return []
        entry = Entry(pk=held[0].pk if held else None, member=sheet.member, date=day, seconds=seconds)
        return [*doubts.about_typing(self.data["seconds"]), *doubts.about_days(sheet.actor.firm, [entry])]
