from typing import Any

from django import forms

from invup.models import Member
from invup.web.fields import DayField
from timeentries.models import MAX_SECONDS
from timeentries.pages.forms import EntryForm, values_of
from timeentries.timers.models import Timer
from timeentries.timers.services import Details


class StartForm(EntryForm):
    """The Time page's form, when it is sent to start a timer. Its date is not used."""

    def __init__(self, data: Any, *, actor: Member, **options: Any) -> None:
        super().__init__(data, actor=actor, **options)
        self.actor = actor
        self.fields["seconds"].required = self.fields["date"].required = False

    def clean_member(self) -> Member:
        if self.worker != self.actor:
            raise forms.ValidationError("A timer is for your own time.")
        return self.worker

    def clean_seconds(self) -> int | None:
        if self.cleaned_data["seconds"]:
            raise forms.ValidationError("A timer starts from zero. Clear the duration, or log it.")
        return None

    def details(self) -> Any:
        return {name: value for name, value in self.cleaned_data.items() if name in Details.__annotations__}


class TimerForm(StartForm):
    """In a dialog: the details of a new timer, or of `timer`."""

    def __init__(self, data: Any, *, timer: Timer | None = None, **options: Any) -> None:
        if timer:
            entry = timer.as_entry()
            initial = values_of(entry, "project", "service", "task", "date", "description", "billable")
            options |= {"entry": entry, "initial": {**initial, "topics": timer.topic_ids}}
        super().__init__(data, **options)
        self.auto_id = "timer_%s"
        self.fields["date"].widget = forms.HiddenInput()


class AnswerForm(TimerForm):
    """For a stopped timer that could not be saved as it was."""

    # A form from while it ran must not be taken to have answered these.
    untracked = ("seconds", "date")

    def __init__(self, data: Any, *, timer: Timer, **options: Any) -> None:
        super().__init__(data, timer=timer, focus="seconds", **options)
        assert timer.stopped_at
        if (seconds := timer.seconds_at(timer.stopped_at)) <= MAX_SECONDS:
            self.initial["seconds"] = max(seconds, 1)
        self.fields["date"] = DayField()
        self.fields["seconds"].required = True

    def clean_seconds(self) -> int:
        return self.cleaned_data["seconds"]

    def details(self) -> Any:
        return {**super().details(), **{name: self.cleaned_data[name] for name in ("seconds", "date")}}
