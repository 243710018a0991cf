from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q, QuerySet

from invoicing.invoices.models import LINE_NAME_LENGTH, MAX_AMOUNT, NOTES_LENGTH, Invoice, Status
from invoicing.wizard.lines import MAX_QUANTITY_PLACES
from invup.models import Member
from invup.money import RATE_PLACES
from invup.web.fields import DayField, NumberField, Picker, offer
from rates.queries import clients_of

MAX_QUANTITY = Decimal(10**9)


class InvoiceFilterForm(forms.Form):
    status = forms.ChoiceField(choices=Status, required=False, widget=forms.HiddenInput)
    client = Picker(required=False, empty_label="All clients")
    search = forms.CharField(label="Number or client", required=False, max_length=100)
    date_from = DayField(label="Issued from", required=False)
    date_to = DayField(label="Issued to", required=False)

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        offer(self, client=clients_of(actor))

    def narrow(self, invoices: QuerySet[Invoice]) -> QuerySet[Invoice]:
        if not self.is_valid():
            return invoices.none()
        values = self.cleaned_data
        lookups = {
            "status": values["status"],
            "client": values["client"],
            "issued_on__gte": values["date_from"],
            "issued_on__lte": values["date_to"],
        }
        if text := values["search"]:
            invoices = invoices.filter(Q(number__icontains=text) | Q(client__name__icontains=text))
        return invoices.filter(**{lookup: value for lookup, value in lookups.items() if value})


class LineForm(forms.Form):
    name = forms.CharField(label="Description", max_length=LINE_NAME_LENGTH)
    quantity = NumberField(
        min_value=0,
        max_value=MAX_QUANTITY,
        decimal_places=MAX_QUANTITY_PLACES,
        shown_places=0,
        initial=Decimal(1),
    )
    unit_price = NumberField(min_value=-MAX_AMOUNT, max_value=MAX_AMOUNT, decimal_places=RATE_PLACES)


class DetailsForm(forms.Form):
    notes = forms.CharField(required=False, max_length=NOTES_LENGTH, widget=forms.Textarea({"rows": 4}))


class IssueForm(forms.Form):
    issued_on = DayField(label="Invoice date")
    due_on = DayField(label="Due date", required=False, help_text="Leave empty for the usual terms.")
    expected_total = forms.DecimalField(widget=forms.HiddenInput)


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
    field_order = ["reason"]
