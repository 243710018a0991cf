from collections.abc import Collection, Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from invoicing.defaults.queries import usable_taxes
from invoicing.products.checks import CLIENTS_TAXES
from invoicing.products.models import OPTIONS, USES, BillBy, Calculation, Pricing, Product
from invoicing.rules.grouping import GROUPINGS
from invup.columns import NAME_LENGTH
from invup.models import Member
from invup.web.fields import (
    DayField,
    DurationField,
    MultiPicker,
    RateField,
    choice_picker,
    currency_choices,
    offer,
)
from invup.web.long_select import LongSelectMultiple, list_in
from invup.web.stale_edits import EditForm
from rates.models import Project
from rates.queries import projects_of, topics_of
from timeentries.filtering.pickers import options_of, project_options

_NO_TAX = "none"
_TAXES = ("tax1", "tax2")


class KindSelect(forms.Select):
    """Marks each option with its kind, by which the stylesheet shows the fields that it has."""

    kinds: Mapping[str, str] = {}

    def create_option(self, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(*args, **kwargs)
        option["attrs"]["data-kind"] = self.kinds.get(option["value"], option["value"])
        return option


class PricingForm(EditForm):
    """Has the fields of every kind of calculation, and ignores those that the chosen one lacks."""

    fields_of: Mapping[str, Collection[str]] = {kind: (*names, *_TAXES) for kind, names in USES.items()}
    untracked = ("terms_from",)
    decisive = ("calculation", "currency")
    # In the order shown. The second are folded away until they are wanted.
    usual: tuple[str, ...] = (
        "price",
        "included_seconds",
        "overage_rate",
        "grouping",
        "carry_over",
        "hard_block",
    )
    further: tuple[str, ...] = (
        *("project_ids", "topic_ids", "minimum_seconds", "bill_by", "billable_only"),
        *_TAXES,
    )

    calculation = forms.ChoiceField(choices=[("", "Choose…"), *Calculation.choices], widget=KindSelect)
    price = RateField()
    included_seconds = DurationField(
        label="Hours included",
        required=False,
        widget=forms.TextInput({"autocomplete": "off", "class": "num"}),
    )
    overage_rate = RateField(help_text="For each further hour. Empty bills them at their own rates.")
    grouping = forms.ChoiceField(
        label="Lines", choices=[(each.value, label) for each, (label, _) in GROUPINGS.items()]
    )
    carry_over = forms.BooleanField(label="Carry unused hours forward", required=False)
    hard_block = forms.BooleanField(
        label="Block time beyond the hours", required=False, help_text="Otherwise it needs a confirmation."
    )
    project_ids = MultiPicker(label="Projects", widget=LongSelectMultiple("All"))
    topic_ids = MultiPicker(label="Topics", widget=LongSelectMultiple("All"))
    minimum_seconds = DurationField(
        label="Minimum time",
        required=False,
        help_text="For each task with any time in a period, as in 30m.",
        widget=forms.TextInput({"autocomplete": "off"}),
    )
    bill_by = forms.ChoiceField(choices=BillBy)
    billable_only = forms.BooleanField(label="Billable time only", required=False)
    tax1 = forms.ChoiceField(label="Tax", required=False)
    tax2 = forms.ChoiceField(label="Second tax", required=False)

    def __init__(
        self, data: Any, *, actor: Member, item: Pricing, projects: QuerySet[Project], initial: dict[str, Any]
    ) -> None:
        own_taxes = (item.tax_ids or (_NO_TAX,)) if item.has_own_taxes else ()
        super().__init__(data, initial=vars(item) | dict(zip(_TAXES, own_taxes, strict=False)) | initial)
        self.item, self.is_editing = item, item.pk is not None
        projects = projects.filter(Q(archived=False) | Q(pk__in=item.project_ids))
        topics = topics_of(actor).filter(Q(archived=False) | Q(pk__in=item.topic_ids))
        offer(self, project_ids=projects, topic_ids=topics)
        list_in(self, project_ids=partial(project_options, projects), topic_ids=partial(options_of, topics))
        # Dropping a filter's only, deleted, choice would widen it to all without a word.
        self.gone = {
            name: ids
            for name, rows in (("project_ids", projects), ("topic_ids", topics))
            if (ids := getattr(item, name)) and not rows.filter(pk__in=ids).exists()
        }
        for name in self.gone:
            self.fields[name].widget.attrs["data-placeholder"] = "Only ones that are gone"
        taxes = [(str(tax.pk), str(tax)) for tax in usable_taxes(actor, keeping=item.tax_ids)]
        self.set_choices("tax1", [("", "As the client"), (_NO_TAX, "No tax"), *taxes])
        self.set_choices("tax2", [("", "None"), *taxes])

    def set_choices(self, name: str, choices: list[Any]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = choices

    @property
    def kind(self) -> str:
        return self.cleaned_data.get("calculation", "")

    def usual_fields(self) -> Iterator[tuple[forms.BoundField, str]]:
        return self._with_kinds(self.usual)

    def further_fields(self) -> Iterator[tuple[forms.BoundField, str]]:
        return self._with_kinds(self.further)

    def _with_kinds(self, names: tuple[str, ...]) -> Iterator[tuple[forms.BoundField, str]]:
        for name in names:
            yield self[name], " ".join(kind for kind, own in self.fields_of.items() if name in own)

    @property
    def is_unfolded(self) -> bool:
        blank = vars(Product())
        return self.item.has_own_taxes or any(
            name in self.errors or (name in OPTIONS and getattr(self.item, name) != blank[name])
            for name in self.further
        )

    def clean(self) -> None:
        values = self.cleaned_data
        for name in {*self.usual, *self.further} - set(self.fields_of.get(self.kind, ())):
            values.pop(name, None)
            self.errors.pop(name, None)
        for name in values.keys() & {"project_ids", "topic_ids"}:
            values[name] = [row.pk for row in values[name]] or self.gone.get(name, [])
        if "tax1" in values:
            first, second = (values.pop(name, "") for name in _TAXES)
            if second and first in ("", _NO_TAX):
                self.add_error("tax1", "Choose the first tax too.")
            chosen = [int(pk) for pk in (first, second) if pk.isdigit()]
            values["tax_ids"] = chosen if first else CLIENTS_TAXES


class ProductForm(PricingForm):
    fields_of = {
        kind: (*names, "currency") if "price" in names else names
        for kind, names in PricingForm.fields_of.items()
    }
    usual = ("price", "currency", *PricingForm.usual[1:])

    name = forms.CharField(max_length=NAME_LENGTH, help_text="As it appears on invoices.")
    currency = choice_picker(currency_choices)
    archived = forms.BooleanField(required=False, help_text="No longer offered for new rows.")
    terms_from = DayField(
        label="From which period?",
        required=False,
        help_text="Each contract gets these prices and hours from its period that holds this day. "
        "A period that has had its run keeps its own.",
    )

    def __init__(self, data: Any, *, actor: Member, product: Product, terms_from: date | None = None) -> None:
        """`terms_from` is the day to suggest. Without one, the form does not ask."""
        projects = projects_of(actor).exclude(client=None)
        super().__init__(
            data, actor=actor, item=product, projects=projects, initial={"terms_from": terms_from}
        )
        if terms_from is None:
            del self.fields["terms_from"]
        if not product.archived:
            del self.fields["archived"]


class ManagersForm(EditForm):
    admins_manage_products = forms.BooleanField(
        label="Admins can manage products", required=False, help_text="Otherwise only owners can."
    )
