"""The filter bar that all tabs share, and each tab's own options. Both live in the URL."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import QueryDict

from invup.models import Member
from invup.roles import Permission
from invup.web.fields import currency_choices
from reports.tabs import periods
from timeentries.filtering.filters import CAN_LACK, EntryFilter
from timeentries.pages.forms import TimeFilterForm, yes_or_no

# For each parameter, its label and its choices. The first choice is the default.
Options = Mapping[str, tuple[str, Mapping[str, str]]]
Query = dict[str, Any]

_DATES = ("date_from", "date_to")
_NOT_A_CHOICE = {"invalid_choice": "The address asks for something that is not offered here. Choose again."}


class ReportForm(TimeFilterForm):
    approved = yes_or_no("Approved", "Not approved")
    # Links set these three.
    period = forms.ChoiceField(required=False, widget=forms.HiddenInput, error_messages=_NOT_A_CHOICE)
    currency = forms.ChoiceField(
        choices=currency_choices, required=False, widget=forms.HiddenInput, error_messages=_NOT_A_CHOICE
    )
    without = forms.MultipleChoiceField(
        required=False, widget=forms.MultipleHiddenInput, error_messages=_NOT_A_CHOICE
    )

    def __init__(self, query: QueryDict, *, actor: Member, today: date, options: Options) -> None:
        self.periods = periods.named_periods(today, actor.firm.week_starts_on)
        self.options = options
        data = query.copy()
        if not any(name in data for name in self.base_fields):
            data["period"] = periods.DEFAULT
        self._settle_period(data)
        for name, (_, choices) in options.items():
            data[name] = data.get(name) or next(iter(choices))
        super().__init__(data, actor=actor)

        if not (actor.firm.approvals_required or data.get("approved")):
            self.fields.pop("approved", None)
        for name, allowed in (("period", self.periods), ("without", self.can_lack())):
            self.fields[name].choices = [(each, each) for each in allowed]  # type: ignore[attr-defined]
        for name, (label, choices) in options.items():
            self.fields[name] = forms.ChoiceField(
                label=label,
                choices=list(choices.items()),
                widget=forms.Select({"form": "filters", "data-submit": True}),
                error_messages=_NOT_A_CHOICE,
            )

    def can_lack(self) -> list[str]:
        return [name for name in CAN_LACK if name != "cost" or self.actor.can(Permission.SEE_COSTS)]

    def _settle_period(self, data: QueryDict) -> None:
        """A named period supplies the dates. Other dates beside it were typed over them, and win."""
        if period := self.periods.get(data.get("period") or ""):
            for name, day in zip(_DATES, period[1:], strict=True):
                if data.setdefault(name, str(day or "")) != str(day or ""):
                    data["period"] = ""
        if not any(data.get(name) for name in ("period", *_DATES)):
            data["period"] = periods.ALL_TIME

    def entry_filter(self) -> EntryFilter:
        values = self.cleaned_data
        return replace(
            super().entry_filter(),
            approved=values.get("approved"),
            currency=values["currency"],
            without=tuple(sorted(set(values["without"]))),
        )

    def filter_query(self) -> Query:
        """The shortest query that means the same filter. What was refused is left out."""
        query: Query = {}
        for name, value in self.cleaned_data.items():
            if isinstance(value, QuerySet):
                value = [row.pk for row in value]
            elif isinstance(value, bool):
                value = "yes" if value else "no"
            if (
                value
                and name not in self.options
                and not (name in _DATES and self.cleaned_data.get("period"))
            ):
                query[name] = value
        return query

    def option_query(self) -> Query:
        chosen = {name: self.cleaned_data.get(name) for name in self.options}
        return {name: value for name, value in chosen.items() if value != next(iter(self.options[name][1]))}

    @property
    def bar_fields(self) -> list[forms.BoundField]:
        """The pickers, which are folded away until they are wanted."""
        return [field for field in self.visible_fields() if field.name not in (*_DATES, *self.options)]

    @property
    def date_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _DATES]

    @property
    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.options]

    @property
    def narrowings(self) -> int:
        return sum(bool(field.value()) for field in self.bar_fields)

    @property
    def period_label(self) -> str:
        period = self.periods.get(self.data.get("period") or "")
        return period.label if period else "Custom period"
