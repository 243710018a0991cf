from datetime import date
from typing import Any

from django import forms

from invoicing.invoices.models import Invoice
from invoicing.pages.forms import ReversalForm
from invoicing.payments.ageing import Band
from invoicing.payments.models import NOTE_LENGTH, Payment, PaymentKind
from invup.models import Member
from invup.text import formats
from invup.web.fields import AmountField, DayField, NumberField, Picker, currency_choices, follow_today, offer
from invup.web.forms import clean_period
from invup.web.rendering import RadioCards
from rates.queries import clients_of


class PaymentForm(forms.Form):
    amount = NumberField()
    paid_on = DayField(label="Date")
    note = forms.CharField(required=False, max_length=NOTE_LENGTH, help_text="The client does not see it.")

    def __init__(self, data: Any, *, invoice: Invoice, today: date) -> None:
        super().__init__(data, initial={"amount": abs(invoice.balance_money), "paid_on": today})
        self.fields["amount"] = AmountField(invoice.currency, label=f"Amount, {invoice.currency}")
        self.fields["paid_on"].widget.attrs["max"] = today
        follow_today(self.fields["paid_on"], at_most=True)


class PaymentReversalForm(ReversalForm):
    """Money that did arrive can stay on account, so a payment is asked which it is."""

    def __init__(self, data: Any, *, payment: Payment, today: date) -> None:
        super().__init__(data, today=today)
        self.usual = "whole" if payment.kind == PaymentKind.DIRECT else "keep"
        if payment.amount > 0:
            meanings = {
                "whole": f"The whole {payment.remittance} is reversed, on every invoice that it paid.",
                "keep": f"{formats.money(payment.money)} comes off this invoice and stays on account.",
            }
            self.fields["what"] = forms.ChoiceField(
                label="What happened?",
                choices=[("whole", "It bounced, or never came"), ("keep", "It is not for this invoice")],
                initial=self.usual,
                required=False,
                widget=RadioCards(meanings),
            )
            self.order_fields(["what"])

    @property
    def keeps_the_money(self) -> bool:
        return (self.cleaned_data.get("what") or self.usual) == "keep"


class AgeingForm(forms.Form):
    on = DayField(label="As of")


class AgedInvoicesForm(AgeingForm):
    """Names one figure of the ageing table."""

    client = Picker(required=False, empty_label="All clients")
    band = forms.ChoiceField(label="Overdue by", choices=[("", "Any"), *Band.choices], required=False)
    currency = forms.ChoiceField(choices=currency_choices, required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        offer(self, client=clients_of(actor))


class PeriodForm(forms.Form):
    date_from = DayField(label="From")
    date_to = DayField(label="To")

    def clean(self) -> None:
        clean_period(self, "The period cannot end before it starts.")
