import re
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Q
from django.http import QueryDict

from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from invup.web.fields import DayField, DurationField, Picker, count_days, follow_today, offer
from invup.web.forms import ConfirmableForm
from invup.web.long_select import LongSelect, list_in
from invup.web.stale_edits import EditForm
from rates.directory.tasks.forms import offer_topics, topics_field
from rates.queries import projects_of, services_of, tasks_of
from timeentries.filtering import periods
from timeentries.filtering.day_length import day_of_chosen_project
from timeentries.filtering.filters import EntryFilter
from timeentries.filtering.forms import EntryFilterForm
from timeentries.filtering.pickers import Places, options_of, places_for
from timeentries.models import DESCRIPTION_LENGTH, Entry
from timeentries.rules import doubts


def _one(placeholder: str, refused: str, *, required: bool = False) -> Picker:
    messages = {"invalid_choice": refused, "required": "Choose one."}
    return Picker(widget=LongSelect(placeholder), required=required, error_messages=messages)


class PlacementForm(ConfirmableForm, EditForm):
    """The part of an entry that decides its rate. `entry` is the one being edited."""

    member = _one("Choose…", "You cannot log time for that member.")
    project = _one("Choose…", "That project is archived, or not open to this member.", required=True)
    service = _one("None", "That service is archived, or not open to this member.")
    date = DayField()
    billable = forms.BooleanField(required=False)

    def __init__(
        self,
        data: Any,
        *,
        actor: Member,
        entry: Entry | None = None,
        listed: Places | None = None,
        **options: Any,
    ) -> None:
        """With `listed`, what an earlier form accepted, the browser keeps its projects and services."""
        super().__init__(data, auto_id="edit_%s" if entry else "log_%s", **options)
        self.entry, self.listed = entry, listed
        if not entry:
            follow_today(self.fields["date"])
        # A preview names the entry too, but is not given its values.
        self.is_editing = entry is not None and "project" in self.initial
        default = entry.member if entry else actor
        members = members_of(actor).filter(Q(is_active=True) | Q(pk=default.pk))
        if actor.can(Permission.LOG_FOR_OTHERS):
            # Whose time it is when the picker is left empty.
            self.fields["member"].widget = LongSelect(default.name)
        else:
            members = members.filter(pk=actor.pk)
            self.fields["member"].widget = forms.HiddenInput()
        offer(self, member=members)
        self.initial.setdefault("member", default.pk)
        self.compare("member", "project", "service")
        self.worker = self._chosen_member(default)
        self.worker.firm = actor.firm
        self._keeping = entry if self.worker == default else None
        self.accepted: Places = listed or (self._chosen_place() if self.is_bound else None) or self.places
        offer(
            self,
            project=projects_of(actor).filter(pk__any=[option.id for option in self.accepted.projects]),
            service=services_of(actor).filter(pk__any=[option.id for option in self.accepted.services]),
        )
        list_in(
            self,
            member=lambda: options_of(members),
            project=lambda: self.places.projects,
            service=lambda: self.places.services,
        )

    @cached_property
    def places(self) -> Places:
        return places_for(self.worker, keeping=self._keeping)

    def _chosen_place(self) -> Places | None:
        """When the choice is a good one, the firm's other projects need not be read."""
        project, service = str(self["project"].value()), str(self["service"].value() or "")
        if not re.fullmatch(r"[0-9]{1,18}", project):
            return None
        found = places_for(self.worker, keeping=self._keeping, project_id=int(project))
        is_open = found.projects and service in ("", *(str(option.id) for option in found.services))
        return found if is_open else None

    def _chosen_member(self, default: Member) -> Member:
        chosen = self["member"].value()
        if str(chosen) == str(default.pk):
            return default
        try:
            return self.fields["member"].clean(chosen) or default
        except forms.ValidationError:
            return default

    def clean_member(self) -> Member:
        return self.worker

    def draft(self) -> Entry | None:
        """An unsaved entry with the choices as they stand, once they are enough to give a rate."""
        try:
            values = {
                name: self.fields[name].clean(self[name].value())
                for name in ("project", "service", "date", "billable")
            }
        except forms.ValidationError:
            return None
        return Entry(member=self.worker, currency=values["project"].currency, **values)


class TaskForm(PlacementForm):
    """Lists only the chosen project's open tasks, as a firm's may run to thousands."""

    task = _one("None", "That task is finished, or belongs to another project.")

    def __init__(self, data: Any, *, actor: Member, **options: Any) -> None:
        super().__init__(data, actor=actor, **options)
        chosen = str(self["project"].value())
        project_id = (
            int(chosen) if any(str(option.id) == chosen for option in self.accepted.projects) else None
        )
        kept = Q(pk=self.entry.task_id if self.entry else None)
        tasks = tasks_of(actor).filter(Q(finished=False) | kept, project=project_id)
        self.task_options = options_of(tasks) if project_id else []
        offer(self, task=tasks)
        list_in(self, task=lambda: self.task_options)


class DurationForm(ConfirmableForm):
    """Its question comes with a button that retypes the duration as minutes."""

    duration_name = "seconds"

    @property
    def typed_duration(self) -> str:
        return self.data.get(self.duration_name, "")

    @property
    def likely_minutes(self) -> int | None:
        return doubts.likely_minutes(self.typed_duration)


class EntryForm(TaskForm, DurationForm):
    topics = topics_field()
    seconds = DurationField(label="Duration")
    description = forms.CharField(
        required=False,
        max_length=DESCRIPTION_LENGTH,
        widget=forms.TextInput({"placeholder": "What did you work on?", "autocomplete": "off"}),
    )

    def __init__(self, data: Any, *, focus: str | None = None, **options: Any) -> None:
        super().__init__(data, **options)
        count_days(self, "seconds", lambda: day_of_chosen_project(self, options["actor"].firm))
        offer_topics(self, options["actor"], self.initial.get("topics", ()) if self.entry else ())
        if self.entry:
            self.fields["description"].widget = forms.Textarea({"rows": 2, "maxlength": DESCRIPTION_LENGTH})
        if focus:
            self.fields[focus].widget.attrs["autofocus"] = True

    def clean_description(self) -> str:
        return self.cleaned_data["description"].replace("\r\n", "\n")

    def doubts(self) -> list[str]:
        """What to ask before a valid form is saved."""
        length = {name: self.cleaned_data[name] for name in ("date", "seconds")}
        entry = Entry(pk=self.entry.pk if self.entry else None, member=self.worker, **length)
        return [*doubts.about_typing(self.typed_duration), *doubts.about_days(self.worker.firm, [entry])]


def values_of(entry: Entry, *names: str) -> dict[str, Any]:
    """To fill a form in with."""
    return {
        name: list(entry.entry_topics.values_list("topic", flat=True))
        if name == "topics"
        else entry.serializable_value(name)
        for name in names or EntryForm.base_fields
    }


def yes_or_no(yes: str, no: str) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        choices=[("", "All"), ("yes", yes), ("no", no)],
        coerce=lambda answer: answer == "yes",
        empty_value=None,
        required=False,
    )


class TimeFilterForm(EntryFilterForm):
    billable = yes_or_no("Billable", "Non-billable")
    invoiced = yes_or_no("Invoiced", "Not invoiced")

    @classmethod
    def from_query(cls, query: QueryDict, *, actor: Member, today: date) -> "TimeFilterForm":
        """A URL with no filter at all shows recent time, which is quick to sum in a firm of any size."""
        if not any(name in query for name in cls.base_fields):
            query = within(query, periods.recent(today))
        return cls(query, actor=actor)

    def entry_filter(self) -> EntryFilter:
        answers = self.cleaned_data
        return replace(super().entry_filter(), billable=answers["billable"], invoiced=answers["invoiced"])

    @property
    def narrowings(self) -> int:
        """How many filters are set, the dates aside."""
        return sum(bool(field.value()) for field in self if not isinstance(field.field, DayField))


def within(query: QueryDict, period: periods.Period) -> QueryDict:
    """The same filters over another period, from the first page."""
    changed = query.copy()
    changed.pop("page", None)
    changed["date_from"], changed["date_to"] = str(period.first or ""), str(period.last or "")
    return changed
