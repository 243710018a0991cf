"""Form fields for the names of clients, projects and services, and for finding them."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from invup.columns import NAME_LENGTH
from invup.web.fields import Picker
from rates.models import Project
from rates.records import Record, noun_of


def name_field(*, autofocus: bool = True) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off", "autofocus": autofocus})
    return forms.CharField(max_length=NAME_LENGTH, widget=widget)


def refuse_namesake(name: str, among: QuerySet[Any], item: Record | None) -> None:
    """Two of one name look the same in a picker. Namesakes that an import made can still be edited."""
    if item and item.name == name:
        return
    if other := among.filter(name__iexact=name).exclude(pk=item.pk if item else 0).first():
        remedy = "Restore it from the archive" if other.archived else "Use that one"
        message = f"There is already a {noun_of(other)} called {other}. {remedy}, or choose another name."
        raise forms.ValidationError({"name": message})


class ProjectPicker(Picker):
    def label_from_instance(self, project: Any) -> str:
        assert isinstance(project, Project)
        return f"{project} · {project.client}" if project.client else project.name
