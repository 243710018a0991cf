from collections.abc import Sequence
from typing import Any

from django import forms

from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from invup.web.fields import DayField, Picker, offer
from invup.web.forms import ConfirmableForm
from invup.web.long_select import LongSelect, Option, list_in
from invup.web.stale_edits import EditForm, fingerprint
from rates.directory.tasks.forms import offer_topics, topics_field
from rates.queries import projects_of, services_of, tasks_of
from timeentries.filtering.pickers import options_of, places_for, project_options
from timeentries.models import DESCRIPTION_LENGTH, Entry
from timeentries.topics import own_topics

KEEP = "Keep as it is"
NOTHING = Option(0, "None")
# Topics are added and removed one by one, which undoes nobody's change.
REPLACED = ("project", "service", "task", "member", "date", "billable", "description")


class Change(Picker):
    """Left empty, it changes nothing."""

    def __init__(self, *, clearable: bool = False) -> None:
        refused = "That is archived, or not open to you."
        super().__init__(widget=LongSelect(KEEP), required=False, error_messages={"invalid_choice": refused})
        self.clearable = clearable

    def to_python(self, value: Any) -> Any:
        return NOTHING if self.clearable and value == str(NOTHING.id) else super().to_python(value)


class BulkEditForm(ConfirmableForm, EditForm):
    project = Change()
    service = Change(clearable=True)
    task = Change(clearable=True)
    member = Change()
    date = DayField(required=False)
    billable = forms.TypedChoiceField(
        choices=[("", KEEP), ("yes", "Billable"), ("no", "Non-billable")],
        coerce=lambda answer: answer == "yes",
        empty_value=None,
        required=False,
    )
    add_topics = topics_field("Add topics")
    remove_topics = topics_field("Remove topics")
    description = forms.CharField(
        required=False, max_length=DESCRIPTION_LENGTH, widget=forms.Textarea({"rows": 2, "placeholder": KEEP})
    )

    def __init__(self, data: Any, *, actor: Member, entries: Sequence[Entry]) -> None:
        super().__init__(data, auto_id="bulk_%s")
        self.entries = sorted(entries, key=lambda entry: entry.pk)
        # Its fields start empty, so the entries' own values are what is compared.
        self.untracked = tuple(self.fields)
        projects, services = projects_of(actor), services_of(actor)
        if not actor.can(Permission.LOG_FOR_OTHERS):
            places = places_for(actor)
            projects = projects.filter(pk__any=[option.id for option in places.projects])
            services = services.filter(pk__any=[option.id for option in places.services])
        projects, services = projects.filter(archived=False), services.filter(archived=False)
        members = members_of(actor).filter(is_active=True)
        project_ids = {entry.project_id for entry in entries}
        # A task belongs to one project, so entries of several cannot share one.
        tasks = tasks_of(actor).filter(project__any=project_ids if len(project_ids) == 1 else ())
        task_options = options_of(tasks)
        offer(self, project=projects, service=services, task=tasks, member=members)
        list_in(
            self,
            project=lambda: project_options(projects),
            service=lambda: [NOTHING, *options_of(services)],
            task=lambda: [NOTHING, *task_options],
            member=lambda: options_of(members),
        )
        carried = {topic.pk for topics in own_topics(actor.firm, entries).values() for topic in topics}
        offer_topics(self, actor, (), "add_topics")
        offer_topics(self, actor, carried, "remove_topics")
        if not (task_options or any(entry.task_id for entry in entries)):
            del self.fields["task"]
        if not actor.can(Permission.LOG_FOR_OTHERS):
            del self.fields["member"]

    def clean_description(self) -> str:
        return self.cleaned_data["description"].replace("\r\n", "\n")

    def clean(self) -> None:
        if not self.errors and not self.changes():
            raise forms.ValidationError("Choose at least one thing to change.")
        stored = self.fingerprints()
        for name, mine in self.changes().items():
            if name in stored and self.as_shown.get(name, stored[name]) != stored[name]:
                held = {getattr(entry, name) for entry in self.entries}
                if held != {mine}:
                    theirs = ", ".join(sorted(map(_in_words, held)))
                    self.clash(name, str(self[name].label), theirs, _in_words(mine))

    def fingerprints(self) -> dict[str, str]:
        return {
            name: fingerprint([entry.serializable_value(name) for entry in self.entries]) for name in REPLACED
        }

    def changes(self) -> dict[str, Any]:
        return {
            name: None if value is NOTHING else value
            for name, value in self.cleaned_data.items()
            if value or value is False
        }


def _in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "Billable" if value else "Non-billable"
    return str(value or "None")
