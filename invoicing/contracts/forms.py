from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import Q

from invoicing.contracts import queries
from invoicing.contracts.models import Contract, ContractRow, Finish
from invoicing.contracts.preview import ContractPreview
from invoicing.products.forms import PricingForm
from invoicing.products.models import Calculation
from invoicing.products.queries import products_of
from invoicing.products.wording import price_in_words
from invup.columns import NAME_LENGTH
from invup.models import Member
from invup.text import formats
from invup.web.fields import DayField, NumberField, choice_picker, currency_choices
from invup.web.rendering import RadioCards
from invup.web.stale_edits import EditForm
from rates.queries import projects_of
from timeentries.retainers.models import Frequency

_A_YEAR = timedelta(366)


def ask_from_which_period(
    form: forms.Form, contract: Contract, today: date, not_before: date = date.min
) -> None:
    """Adds `terms_from`, unless the contract has been billed to its end. It suggests the current period."""
    schedule, first_open = contract.schedule, queries.first_open_day(contract)
    usual = schedule.start_of(min(max(today, first_open, not_before), contract.ends_on or date.max))
    earliest = max(queries.first_changeable_day(contract), min(first_open, today - _A_YEAR))
    periods = [period for period in schedule.periods(usual + _A_YEAR) if period.first >= earliest]
    if periods:
        form.fields["terms_from"] = forms.TypedChoiceField(
            label="From which period?",
            choices=[(str(first), f"{formats.day(first)} – {formats.day(last)}") for first, last in periods],
            coerce=date.fromisoformat,
            empty_value=None,
            initial=str(usual),
            required=False,
            help_text="Earlier periods keep their terms, even if they are billed later.",
        )


class ContractForm(forms.Form):
    name = forms.CharField(label="Contract's name", max_length=NAME_LENGTH, required=False)
    frequency = forms.ChoiceField(label="Billed", choices=Frequency)
    finish = forms.ChoiceField(label="When a period ends", choices=Finish)
    starts_on = DayField(label="Start", help_text="Periods are counted from this day.")
    ends_on = DayField(label="End", required=False)
    currency = choice_picker(currency_choices)

    def fix_schedule(self) -> None:
        for name in ("frequency", "starts_on", "currency"):
            self.fields[name].disabled = True
            self.fields[name].help_text = "Fixed, as the contract has run."


class EditContractForm(ContractForm, EditForm):
    untracked = ("terms_from",)

    with_items = forms.BooleanField(
        label="Also bill milestones and expenses",
        required=False,
        help_text="The client's, in this currency. Otherwise the wizard offers them.",
    )


class RowForm(PricingForm):
    """Its `calculation` is a calculation's name, or a product's id."""

    fields_of = {
        **PricingForm.fields_of,
        Calculation.FIXED: (*PricingForm.fields_of[Calculation.FIXED], "quantity"),
        "product": ("project_ids",),
        "fixed_product": ("quantity",),
    }
    usual = ("price", "quantity", *PricingForm.usual[1:])

    line_name = forms.CharField(label="Name on the invoice", max_length=NAME_LENGTH, required=False)
    quantity = NumberField(shown_places=0, thousandths=True, required=False)

    def __init__(self, data: Any, *, actor: Member, row: ContractRow, initial: Any = ()) -> None:
        own = {"line_name": row.name, "calculation": row.product_id or row.calculation, **dict(initial)}
        projects = projects_of(actor).filter(client=row.contract.client_id)
        super().__init__(data, actor=actor, item=row, projects=projects, initial=own)
        products = products_of(actor).filter(Q(archived=False) | Q(pk=row.product_id))
        self.kinds = self.fields["calculation"].widget.kinds = {
            str(each.pk): "fixed_product" if each.calculation == Calculation.FIXED else "product"
            for each in products
        }
        listed = [(str(each.pk), f"{each} – {price_in_words(each, each.currency)}") for each in products]
        groups = [("Products", listed), ("Set directly", Calculation.choices)]
        self.set_choices("calculation", [("", "Choose…"), *(group for group in groups if group[1])])
        self.fields["calculation"].label = "What it bills"

    @property
    def kind(self) -> str:
        return self.kinds.get(super().kind, super().kind)

    @property
    def row_values(self) -> dict[str, Any]:
        values = {
            name: value for name, value in self.cleaned_data.items() if name not in ContractForm.base_fields
        }
        if values.get("quantity") is None:
            values["quantity"] = 1
        values["name"], values["product_id"] = values.pop("line_name"), None
        if values["calculation"] in self.kinds:
            values["product_id"] = int(values.pop("calculation"))
        return values


class NewContractForm(RowForm, ContractForm):
    """A contract with its first row."""

    def __init__(self, data: Any, *, actor: Member, contract: Contract) -> None:
        initial = {name: getattr(contract, name) for name in ContractForm.base_fields}
        super().__init__(data, actor=actor, row=ContractRow(contract=contract), initial=initial)

    @property
    def values(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in ContractForm.base_fields} | {
            "rows": [self.row_values]
        }


class BillAgainForm(forms.Form):
    terms = forms.ChoiceField(label="Which terms?", initial="own", required=False)

    def __init__(self, data: Any, *, own: ContractPreview, todays: ContractPreview) -> None:
        super().__init__(data)
        field = self.fields["terms"]
        assert isinstance(field, forms.ChoiceField)
        field.widget = RadioCards(
            {
                "own": "The prices and hours that were in force for it.",
                "today": "They become this period's terms, for time that is logged late too.",
            }
        )
        field.choices = [
            ("own", f"The period's own terms: {_total_of(own)}"),
            ("today", f"Today's terms: {_total_of(todays)}"),
        ]


def _total_of(preview: ContractPreview) -> str:
    return formats.money(preview.total_money) if preview.lines else "nothing to bill"


class EndForm(forms.Form):
    ends_on = DayField(label="Last day")


class ResumeForm(forms.Form):
    missed = forms.ChoiceField(
        label="Missed periods",
        choices=[("bill", "Bill them"), ("skip", "Skip them")],
        initial="bill",
        widget=RadioCards(
            {
                "bill": "The next run makes an invoice for each.",
                "skip": "They get no fees and no retainer hours. Their time goes on the next invoice.",
            }
        ),
    )


class BillNowForm(forms.Form):
    """Names what the confirmation showed, so that a second click does not bill the next period."""

    period_start = DayField(widget=forms.HiddenInput)
    with_fees = forms.BooleanField(widget=forms.HiddenInput, required=False)

    @property
    def expected(self) -> tuple[date, bool]:
        return self.cleaned_data["period_start"], self.cleaned_data["with_fees"]
