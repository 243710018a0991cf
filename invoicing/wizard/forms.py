from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.http import urlencode

from invoicing.billing.queries import remembered_grouping
from invoicing.billing.selection import ConvertTo, Selection
from invoicing.contracts.assignment import of_no_contract, standings_of_client
from invoicing.rules.grouping import GROUPINGS, Grouping
from invup.models import Member
from invup.web.fields import DayField, IdsField, choice_picker, currency_choices
from invup.web.rendering import RadioCards
from rates.models import Client
from timeentries.filtering.forms import EntryFilterForm

# They travel in the URL, which servers cap at about 8,000 characters.
MAX_LEFT_OUT = 500


class OnByDefault(forms.CheckboxInput):
    """Off only when the URL says so. A link that leaves it out must not switch a safeguard off."""

    template_name = "forms/on_by_default.html"

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> bool:
        return data.get(name) != "off"


def join_ids(ids: frozenset[int]) -> str:
    return "-".join(map(str, sorted(ids)))


class SelectionForm(EntryFilterForm):
    client = None  # type: ignore[assignment]
    billable_only = forms.BooleanField(label="Billable entries only", required=False, widget=OnByDefault)
    exclude_invoiced = forms.BooleanField(
        label="Exclude already invoiced entries", required=False, widget=OnByDefault
    )
    leave_contracts = forms.BooleanField(label="Leave out time that a contract will bill", required=False)
    grouping = forms.TypedChoiceField(
        coerce=Grouping,
        choices=[(grouping.value, label) for grouping, (label, _) in GROUPINGS.items()],
        widget=RadioCards({grouping: text for grouping, (_, text) in GROUPINGS.items()}),
    )
    split_by_rate = forms.BooleanField(label="Split lines that mix rates", required=False)
    currency = forms.ChoiceField(choices=currency_choices, required=False, widget=forms.HiddenInput)
    convert = forms.BooleanField(label="Convert currencies", required=False)
    convert_to = choice_picker(currency_choices, label="Invoice currency")
    exchange_date = DayField(label="At the exchange rates of")
    skip = IdsField(required=False)
    # The entries whose boxes were on the page, and those of them that are ticked.
    shown = IdsField(required=False)
    take = IdsField(required=False)

    def __init__(self, query: QueryDict, *, actor: Member, client: Client, today: date) -> None:
        data = query.copy()
        if "grouping" not in data:
            data["grouping"] = remembered_grouping(client)
        for name, default in {"convert_to": client.currency, "exchange_date": today.isoformat()}.items():
            # Without the request these are out of sight, where a fault in them could not be mended.
            if not (data.get("convert") and data.get(name)):
                data[name] = default
        self.billed_client = client
        self.standings = standings_of_client(actor, client, today)
        super().__init__(data, actor=actor)

    def choices(self) -> dict[str, QuerySet[Any]]:
        choices = super().choices()
        return choices | {
            "project": choices["project"].filter(client=self.billed_client),
            "task": choices["task"].filter(project__client=self.billed_client),
        }

    def clean(self) -> None:
        super().clean()
        values = self.cleaned_data
        if not self.errors:
            values["skip"] = (values["skip"] | values["shown"]) - values["take"]
            if len(values["skip"]) > MAX_LEFT_OUT:
                self.add_error(None, f"Untick at most {MAX_LEFT_OUT} entries. Use the filters for more.")

    @property
    def selection(self) -> Selection:
        values = self.cleaned_data
        return Selection(
            client=self.billed_client,
            grouping=values["grouping"],
            filter=self.entry_filter(),
            billable_only=values["billable_only"],
            exclude_invoiced=values["exclude_invoiced"],
            left_out_ids=values["skip"],
            currency=values["currency"] or None,
            convert_to=ConvertTo(values["convert_to"], values["exchange_date"])
            if values["convert"]
            else None,
            split_by_rate=values["split_by_rate"],
            only=of_no_contract(self.billed_client.firm, self.standings)
            if values["leave_contracts"]
            else Q(),
        )

    def as_query(self) -> QueryDict:
        """The shortest query that means the same."""
        values = self.cleaned_data
        parts = {
            **{name: values[name] for name in ("date_from", "date_to", "grouping", "currency")},
            **{
                name: [row.pk for row in values.get(name, ())]
                for name in ("project", "service", "member", "task", "topic")
            },
            **{name: "off" for name in ("billable_only", "exclude_invoiced") if not values[name]},
            "split_by_rate": values["split_by_rate"] and "on",
            "leave_contracts": values["leave_contracts"] and "on",
            "convert": values["convert"] and "on",
            **{name: values[name] for name in ("convert_to", "exchange_date") if values["convert"]},
            "skip": join_ids(values["skip"]),
        }
        kept = {name: value for name, value in parts.items() if value}
        return QueryDict(urlencode(kept, doseq=True), mutable=True)


class CreateForm(forms.Form):
    fingerprint = forms.CharField(widget=forms.HiddenInput)
    confirm_rebill = forms.BooleanField(label="Yes, bill this time again", required=False)
