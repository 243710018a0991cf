from collections.abc import Collection
from typing import Any

from django import forms
from django.db.models import Q

from invup.models import Member
from invup.web.fields import MultiPicker, offer
from invup.web.long_select import LongSelectMultiple, Option, list_in
from invup.web.stale_edits import EditForm
from rates.models import Task
from rates.pages.name_fields import name_field
from rates.queries import topics_of


def topics_field(label: str = "Topics") -> MultiPicker:
    refused = "That topic is archived, or no longer exists."
    return MultiPicker(
        label=label,
        widget=LongSelectMultiple("None"),
        error_messages={"invalid_choice": refused, "invalid_pk_value": refused},
    )


def offer_topics(form: forms.Form, actor: Member, kept_ids: Collection[int], name: str = "topics") -> None:
    """Those in use, and the archived ones that are kept. A firm that has none is not shown the field."""
    topics = topics_of(actor).filter(Q(archived=False) | Q(pk__any=kept_ids))
    options = [Option(*row) for row in topics.values_list("id", "name")]
    if options or form.data.get(name):
        offer(form, **{name: topics})
        list_in(form, **{name: lambda: options})
    else:
        del form.fields[name]


class TaskForm(EditForm):
    name = name_field()
    topics = topics_field()

    def __init__(self, data: Any, *, actor: Member, task: Task | None = None) -> None:
        own = list(task.task_topics.values_list("topic", flat=True)) if task else []
        super().__init__(data, auto_id="task_%s", initial={"name": task and task.name, "topics": own})
        self.is_editing = task is not None
        self.fields["topics"].help_text = "All of the task's time carries these topics."
        offer_topics(self, actor, own)


class NewTopicForm(forms.Form):
    name = name_field()


class TopicForm(NewTopicForm, EditForm):
    archived = forms.BooleanField(
        required=False, help_text="It stays on its tasks and time, and in filters, but is no longer offered."
    )
