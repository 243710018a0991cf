from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from invoicing.defaults.models import MAX_TERMS_DAYS, NOTES_LENGTH, PERCENT_PLACES
from invoicing.defaults.queries import national_currency, settings_of
from invoicing.invoices.models import LINE_NAME_LENGTH, OWED, SUBJECT_LENGTH, Invoice, Kind
from invoicing.invoices.queries import item_links_of
from invoicing.invoices.states import State
from invoicing.rules.lines import MAX_QUANTITY_PLACES, Unit
from invoicing.setup.forms import TaxedForm
from invup.columns import Language
from invup.models import Member
from invup.money import MAX_AMOUNT, RATE_PLACES
from invup.web.fields import (
    AmountField,
    DayField,
    LinesField,
    NumberField,
    Picker,
    PriceField,
    choice_picker,
    currency_choices,
    follow_today,
    offer,
)
from invup.web.stale_edits import EditForm, InPlaceForm
from rates.models import Project
from rates.queries import clients_of

MAX_QUANTITY = Decimal(10**9)
TABS = {
    "draft": ("Drafts", Q(state=State.DRAFT)),
    "unpaid": ("Unpaid", OWED),
    "overdue": ("Overdue", Q(state=State.OVERDUE)),
    "paid": ("Paid", Q(state__in=[State.PAID, State.REFUND_DUE])),
    "written_off": ("Written off", Q(written_off__gt=0)),
    "credit_notes": ("Credit notes", Q(kind=Kind.CREDIT_NOTE)),
    "void": ("Void", Q(state=State.VOID)),
}


class InvoiceFilterForm(forms.Form):
    status = forms.ChoiceField(choices=[(tab, tab) for tab in TABS], required=False, widget=forms.HiddenInput)
    client = Picker(required=False, empty_label="All clients")
    search = forms.CharField(label="Number, client or order", required=False, max_length=100)
    date_from = DayField(label="Issued from", required=False)
    date_to = DayField(label="Issued to", required=False)

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data, auto_id="filter_%s")
        offer(self, client=clients_of(actor))

    def narrow(self, invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
        """The invoices have their `state`."""
        if not self.is_valid():
            return invoices.none()
        values = self.cleaned_data
        lookups = {
            "client": values["client"],
            "issued_on__gte": values["date_from"],
            "issued_on__lte": values["date_to"],
        }
        if values["status"]:
            invoices = invoices.filter(TABS[values["status"]][1])
        if text := values["search"]:
            named = Q(number__icontains=text) | Q(client__name__icontains=text) | Q(reference__icontains=text)
            invoices = invoices.filter(named | Q(subject__icontains=text))
        return invoices.filter(**{lookup: value for lookup, value in lookups.items() if value})


class NewInvoiceForm(forms.Form):
    client = Picker()
    currency = choice_picker(currency_choices, empty="The client's")

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        offer(self, client=clients_of(actor).filter(archived=False))


class FiguresForm(forms.Form):
    """What is edited in place."""

    name = LinesField(label="Description", max_length=LINE_NAME_LENGTH)
    quantity = NumberField(
        min_value=0,
        max_value=MAX_QUANTITY,
        decimal_places=MAX_QUANTITY_PLACES,
        shown_places=0,
        thousandths=True,
        initial=Decimal(1),
    )
    unit_price = PriceField(min_value=-MAX_AMOUNT, max_value=MAX_AMOUNT, decimal_places=RATE_PLACES)

    def price_in(self, currency: str) -> None:
        price = self.fields["unit_price"]
        assert isinstance(price, PriceField)
        price.use_currency(currency)


class LineForm(TaxedForm, FiguresForm):
    unit = forms.ChoiceField(
        choices=[(Unit.PIECE.value, "Pieces"), (Unit.HOUR.value, "Hours"), (Unit.DAY.value, "Days")]
    )
    field_order = ["name", "unit_price", "quantity", "unit"]

    def offer_projects(self, invoice: Invoice, chosen: int | None = None) -> None:
        """For a typed line. A client without projects is not asked."""
        offered = Q(client=invoice.client_id, archived=False) | Q(pk=chosen)
        projects = Project.objects.filter(offered, firm=invoice.firm_id).order_by("sort_name", "id")
        if choices := list(projects.values_list("id", "name")):
            self.fields["project_id"] = forms.TypedChoiceField(
                label="Project",
                choices=[("", "No project"), *choices],
                coerce=int,
                empty_value=None,
                required=False,
                help_text="Reports count the line towards it. The client does not see it.",
            )


class EditLineForm(LineForm, EditForm):
    pass


class InPlaceLineForm(FiguresForm, InPlaceForm):
    pass


class DetailsForm(TaxedForm, EditForm):
    subject = forms.CharField(required=False, max_length=SUBJECT_LENGTH)
    period_start = DayField(label="Supplied from", required=False)
    period_end = DayField(label="Supplied to", required=False)
    language = forms.ChoiceField(choices=[("", "As the client"), *Language.choices], required=False)
    buyer_reference = forms.CharField(required=False, max_length=100)
    tax_exchange_rate = NumberField(
        required=False,
        min_value=0,
        max_value=MAX_QUANTITY,
        decimal_places=12,
        shown_places=0,
        thousandths=True,
        help_text="For stating the tax. If empty, your exchange rate of the invoice's date.",
    )
    reference = forms.CharField(label="Purchase order", required=False, max_length=100)
    terms_days = forms.IntegerField(label="Days to pay", min_value=0, max_value=MAX_TERMS_DAYS)
    discount_percent = NumberField(
        label="Discount, %",
        required=False,
        min_value=0,
        max_value=100,
        decimal_places=PERCENT_PLACES,
        shown_places=0,
    )
    fixed_discount = NumberField()
    notes = forms.CharField(required=False, max_length=NOTES_LENGTH, widget=forms.Textarea({"rows": 3}))
    with_appendix = forms.BooleanField(label="Add the time behind each line to the PDF", required=False)
    with_receipts = forms.BooleanField(
        label="Add the receipts of expenses to the PDF",
        required=False,
        help_text="A receipt shows what was paid, before any markup.",
    )
    field_order = [
        *("subject", "language", "period_start", "period_end", "reference", "buyer_reference"),
        *("discount_percent", "fixed_discount", "tax1", "tax2", "terms_days", "tax_exchange_rate"),
    ]

    def __init__(
        self, data: Any, *, actor: Member, invoice: Invoice, in_use: Collection[tuple[int, ...]]
    ) -> None:
        super().__init__(data, actor=actor, tax_ids=next(iter(in_use), ()), initial=vars(invoice))
        self.fields["fixed_discount"] = AmountField(
            invoice.currency,
            label="or as an amount",
            required=False,
            shown_places=2,
            min_value=0,
            max_value=MAX_AMOUNT,
            decimal_places=RATE_PLACES,
        )
        self.fields["buyer_reference"].widget.attrs["placeholder"] = invoice.client.buyer_reference
        national = national_currency(invoice.firm, settings_of(invoice.firm))
        if "tax1" in self.fields and national not in ("", invoice.currency):
            self.fields["tax_exchange_rate"].label = f"{national} for 1 {invoice.currency}"
            if invoice.tax_currency != national:
                self.initial = {**self.initial, "tax_exchange_rate": None}
        else:
            del self.fields["tax_exchange_rate"]
        if not item_links_of(invoice).exclude(expense=None).exists():
            del self.fields["with_receipts"]
        # Where lines differ, saving must not make them alike.
        if len(in_use) != 1:
            self.drop_taxes()


class IssueForm(forms.Form):
    issued_on = DayField(label="Invoice date")
    due_on = DayField(label="Due date", required=False)
    expected_total = forms.DecimalField(widget=forms.HiddenInput)
    gives_all_away = forms.BooleanField(
        label="Issue it with nothing to pay",
        error_messages={"required": "Tick this, or go back and change the discount."},
    )
    without_national_tax = forms.BooleanField(label="Issue it without the converted tax", required=False)

    def __init__(self, data: Any, *, is_all_discount: bool, **options: Any) -> None:
        super().__init__(data, **options)
        if not is_all_discount:
            del self.fields["gives_all_away"]


class ReleaseForm(forms.Form):
    unlock = forms.BooleanField(
        label="Also unlock their rates",
        required=False,
        help_text="The entries then follow the firm's rates again, instead of keeping the locked ones.",
    )

    def __init__(self, data: Any, *, entries: int) -> None:
        super().__init__(data)
        if not entries:
            del self.fields["unlock"]


class VoidForm(ReleaseForm):
    reason = forms.CharField(required=False, max_length=500)
    field_order = ["reason", "voided_on"]

    def __init__(self, data: Any, *, entries: int, today: date) -> None:
        super().__init__(data, entries=entries)
        self.fields["voided_on"] = _undoing_day(today)
        self.order_fields(self.field_order)

    def clean_voided_on(self) -> date:
        day: date = self.cleaned_data["voided_on"] or self.fields["voided_on"].initial
        return day


class ReversalForm(forms.Form):
    def __init__(self, data: Any, *, today: date) -> None:
        super().__init__(data)
        self.fields["reversed_on"] = _undoing_day(today)

    def clean_reversed_on(self) -> date:
        day: date = self.cleaned_data["reversed_on"] or self.fields["reversed_on"].initial
        return day


def day_until(today: date, **options: Any) -> DayField:
    """Starts at today, and goes no further."""
    field = DayField(**{"label": "Date", "initial": today, **options})
    field.widget.attrs["max"] = today
    follow_today(field, at_most=True)
    return field


def _undoing_day(today: date) -> DayField:
    help_text = "Ageing and statements for earlier days stay as they are."
    return day_until(today, label="As of", required=False, help_text=help_text)
