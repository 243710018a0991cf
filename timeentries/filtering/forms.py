"""Reads an `EntryFilter` from a URL, for any page that lists, bills or sums entries."""

from functools import partial
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from invup.web.fields import DayField, MultiPicker, offer
from invup.web.forms import clean_period
from invup.web.long_select import LongSelectMultiple, list_in
from rates.queries import clients_of, projects_of, services_of, tasks_of, topics_of
from timeentries.filtering.filters import EntryFilter
from timeentries.filtering.pickers import options_of, project_options, task_options
from timeentries.queries import entries_for

_LISTINGS: dict[str, Any] = {"project": project_options, "task": task_options}


def several(label: str) -> MultiPicker:
    unknown = f"The address names {label.lower()} that are not in this list. Choose again."
    return MultiPicker(
        label=label,
        widget=LongSelectMultiple("All"),
        error_messages={"invalid_choice": unknown, "invalid_pk_value": unknown},
    )


class EntryFilterForm(forms.Form):
    """A subclass drops a field by setting it to None, and narrows a list in `choices`."""

    date_from = DayField(label="From", required=False)
    date_to = DayField(label="To", required=False)
    client = several("Clients")
    project = several("Projects")
    service = several("Services")
    member = several("Members")
    task = several("Tasks")
    topic = several("Topics")

    def __init__(self, data: Any, *, actor: Member, **options: Any) -> None:
        super().__init__(data, **{"auto_id": "filter_%s", **options})
        self.actor = actor
        if not actor.sees_others_time:
            self.fields.pop("member", None)
        for name, rows in self.choices().items():
            # Many firms use neither, and are spared the empty fields.
            if (
                name in ("task", "topic")
                and name in self.fields
                and not (self.data.get(name) or rows.exists())
            ):
                del self.fields[name]
            if name in self.fields:
                offer(self, **{name: rows})
                list_in(self, **{name: partial(_LISTINGS.get(name, options_of), rows)})

    def choices(self) -> dict[str, QuerySet[Any]]:
        """Archived rows are included, as they have history. Staff get those of the time that they see."""
        actor = self.actor
        clients, projects, services = clients_of(actor), projects_of(actor), services_of(actor)
        tasks, members = tasks_of(actor), members_of(actor)
        if not actor.can(Permission.SEE_ALL_TIME):
            projects = projects.filter(
                Q(pk__in=entries_for(actor).values("project")) | Q(pk__in=actor.managed_project_ids)
            )
            members = members.filter(Q(pk=actor.pk) | Q(pk__in=entries_for(actor).values("member")))
            clients = clients.filter(pk__in=projects.values("client"))
            services = services.filter(pk__in=entries_for(actor).values("service"))
            tasks = tasks.filter(pk__in=entries_for(actor).values("task"))
        return {
            "client": clients,
            "project": projects,
            "service": services,
            "member": members,
            "task": tasks,
            "topic": topics_of(actor),
        }

    def clean(self) -> None:
        clean_period(self)

    def entry_filter(self) -> EntryFilter:
        """Only for a valid form."""

        def ids(name: str) -> tuple[int, ...]:
            return tuple(row.pk for row in self.cleaned_data.get(name, ()))

        return EntryFilter(
            date_from=self.cleaned_data.get("date_from"),
            date_to=self.cleaned_data.get("date_to"),
            client_ids=ids("client"),
            project_ids=ids("project"),
            service_ids=ids("service"),
            member_ids=ids("member"),
            task_ids=ids("task"),
            topic_ids=ids("topic"),
        )
