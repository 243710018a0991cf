from typing import Any

from django import forms
from django.http import QueryDict

from invup.models import Member
from invup.web.fields import IdsField
from invup.web.rendering import RadioCards
from timeentries.filtering.forms import EntryFilterForm
from timeentries.rerating.preview import Action, Rerating


class ReratingForm(EntryFilterForm):
    action = forms.TypedChoiceField(
        label="What to do",
        choices=Action,
        coerce=Action,
        widget=RadioCards(
            {
                Action.RERATE: "Replace locked rates with today's, for each entry's date.",
                Action.UNLOCK: "Drop the locks, so that the entries follow the rates.",
                Action.FILL_COSTS: "Give entries of unknown cost today's cost rate.",
            }
        ),
    )
    entry = IdsField(required=False)

    def __init__(self, query: QueryDict, *, actor: Member) -> None:
        data = query.copy()
        data.setdefault("action", Action.RERATE)
        super().__init__(data, actor=actor)
        self.left_out_keys = query.getlist("skip")

    @property
    def rerating(self) -> Rerating:
        values: dict[str, Any] = self.cleaned_data
        return Rerating(values["action"], self.entry_filter(), values["entry"], self.left_out_keys)
