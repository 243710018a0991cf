import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils.http import urlencode

from invoicing.billing.queries import remembered_grouping
from invoicing.billing.selection import ConvertTo, Selection
from invoicing.contracts.assignment import of_no_contract, standings_of_client
from invoicing.contracts.items import ItemClaims
from invoicing.rules.grouping import GROUPINGS, Grouping
from invoicing.rules.items import Item
from invoicing.sources.registry import ITEM_SOURCES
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


class ItemKeysField(forms.Field):
    """Keys of items, as separate values or joined by dashes."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> frozenset[str]:
        keys = frozenset(key for text in value or () for key in text.split("-") if key)
        if not all(re.fullmatch(r"[a-z]{1,20}[0-9]{1,18}", key) for key in keys):
            raise forms.ValidationError("The link names something that cannot be billed.")
        return keys


def join_ids(ids: frozenset[int] | frozenset[str]) -> str:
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
    skip_items = ItemKeysField(required=False)
    shown_items = ItemKeysField(required=False)
    take_items = ItemKeysField(required=False)
    by_category = forms.BooleanField(label="One line for each category", required=False)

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
        for source in ITEM_SOURCES:
            label = f"Bill {source.plural}"
            self.fields[source.plural] = forms.BooleanField(label=label, required=False, widget=OnByDefault)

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
            values["skip_items"] = (values["skip_items"] | values["shown_items"]) - values["take_items"]
            if len(values["skip"]) + 2 * len(values["skip_items"]) > MAX_LEFT_OUT:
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
            left_out_items=values["skip_items"],
            left_out_sources=frozenset(each.name for each in ITEM_SOURCES if not values[each.plural]),
            items_by_category=values["by_category"],
            currency=values["currency"] or None,
            convert_to=ConvertTo(values["convert_to"], values["exchange_date"])
            if values["convert"]
            else None,
            split_by_rate=values["split_by_rate"],
            only=of_no_contract(self.billed_client.firm, self.standings)
            if values["leave_contracts"]
            else Q(),
            only_items=ItemClaims(self.billed_client.firm, (each.contract for each in self.standings)).is_free
            if values["leave_contracts"]
            else None,
        )

    def item_choices(self) -> list[tuple[str, list[str]]]:
        """As they were sent, to keep them while a faulty filter hides the preview."""
        names = ("skip_items", "by_category", *(each.plural for each in ITEM_SOURCES))
        return [(name, self.data.getlist(name)) for name in names]  # type: ignore[attr-defined]

    def item_options(self, offered: Sequence[Item]) -> list[forms.BoundField]:
        """Only those that bear on this client, so that a firm that bills only hours sees none."""
        values, sources = self.cleaned_data, {item.source for item in offered}
        names = [each.plural for each in ITEM_SOURCES if each.name in sources or not values[each.plural]]
        if values["by_category"] or any(item.category for item in offered):
            names.append("by_category")
        return [self[name] for name in names]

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
            **{each.plural: "off" for each in ITEM_SOURCES if not values[each.plural]},
            "by_category": values["by_category"] and "on",
            "skip_items": join_ids(values["skip_items"]),
        }
        kept = {name: value for name, value in parts.items() if value}
        return QueryDict(urlencode(kept, doseq=True), mutable=True)


class CreateForm(forms.Form):
    fingerprint = forms.CharField(widget=forms.HiddenInput)
    confirm_rebill = forms.BooleanField(label="Yes, bill this time again", required=False)
