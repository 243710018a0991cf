from dataclasses import replace
from typing import Any

from django import forms
from django.db.models import QuerySet

from invoicing.ledger.models import WorkKind
from reports.realization.filters import CAN_LACK, BilledFilter
from reports.tabs.forms import ReportForm
from timeentries.filtering.forms import EntryFilterForm, several

KINDS = [kind for kind in WorkKind.choices if kind[0] != WorkKind.DEPOSIT]


class BilledForm(ReportForm):
    """The filter bar, with what invoices know in place of what only entries do."""

    task = topic = billable = invoiced = approved = None  # type: ignore[assignment]
    manager = several("Managers")
    kind = forms.MultipleChoiceField(
        label="Kinds of work",
        choices=KINDS,
        required=False,
        widget=forms.SelectMultiple({"data-picker": "", "data-placeholder": "All"}),
    )

    def choices(self) -> dict[str, QuerySet[Any]]:
        choices = super().choices()
        return {**choices, "manager": choices["member"]}

    def can_lack(self) -> list[str]:
        return list(CAN_LACK)

    def entry_filter(self) -> BilledFilter:
        values = self.cleaned_data
        return replace(
            BilledFilter.like(EntryFilterForm.entry_filter(self)),
            currency=values["currency"],
            without=tuple(values["without"]),
            manager_ids=tuple(member.pk for member in values["manager"]),
            kinds=tuple(values["kind"]),
        )
