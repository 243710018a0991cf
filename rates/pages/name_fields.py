"""Form fields for the names of clients, projects and services, and for finding them."""

from typing import Any

from django import forms

from invup.columns import NAME_LENGTH
from invup.web.fields import Picker
from rates.models import Project


def name_field(*, autofocus: bool = True) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off", "autofocus": autofocus})
    return forms.CharField(max_length=NAME_LENGTH, widget=widget)


class ProjectPicker(Picker):
    def label_from_instance(self, project: Any) -> str:
        assert isinstance(project, Project)
        return f"{project} · {project.client}" if project.client else project.name
