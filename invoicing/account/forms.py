from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Any

from django import forms
from django.db.models import QuerySet

from invoicing.account.allocating import fill_in_order, owed_invoices
from invoicing.invoices.models import OWED, Invoice
from invoicing.invoices.queries import invoices_for
from invoicing.pages.forms import day_until
from invoicing.payments.models import NOTE_LENGTH, REASON_LENGTH, REFERENCE_LENGTH, Method, Remittance
from invup.db.validation import check_amount
from invup.models import Member
from invup.money import ZERO, Money
from invup.refusals import Invalid
from invup.text import formats
from invup.web.fields import AmountField, DayField, IdsField, NumberField, Picker, offer
from rates.models import Client
from rates.queries import clients_of

# Each has two inputs, and a post takes a thousand.
INVOICES_OFFERED = 300


def _amount_field(currency: str, *, or_zero: bool = False, **options: Any) -> AmountField:
    def check(money: Money) -> None:
        try:
            if money or not or_zero:
                check_amount(money.amount, currency, "amount")
        except Invalid as error:
            raise forms.ValidationError(error.message) from None

    return AmountField(currency, validators=[lambda figure: check(Money(figure, currency))], **options)


@dataclass(frozen=True)
class Share:
    invoice: Invoice
    is_ticked: bool
    field: forms.BoundField
    money: Money

    @property
    def left(self) -> Money:
        return self.invoice.balance_money - self.money


class SharingForm(forms.Form):
    """A typed share is kept. The rest of the money fills the ticked invoices, the oldest due first."""

    pay = IdsField(required=False)
    # An invoice that the page did not list yet starts ticked.
    listed = IdsField(required=False)
    # The figures that were confirmed are not those that the books now give.
    is_out_of_date = False
    # Whether the shares can be confirmed. A service's refusal, which comes later, does not change that.
    is_ready = False

    def full_clean(self) -> None:
        super().full_clean()
        self.is_ready = not self.errors

    @property
    def problems(self) -> list[str]:
        """The errors that have no place in the table, since only that is redrawn."""
        return [
            f"{self[name].label}: {error}" if name in self.fields else str(error)
            for name, errors in self.errors.items()
            if not name.startswith("share_")
            for error in errors
        ]

    def offer_invoices(self, owed: QuerySet[Invoice], currency: str) -> None:
        invoices = list(owed[: INVOICES_OFFERED + 1])
        self.currency, self.has_more = currency, len(invoices) > INVOICES_OFFERED
        self.invoices = invoices[:INVOICES_OFFERED]
        for invoice in self.invoices:
            self.fields[f"share_{invoice.pk}"] = _amount_field(currency, or_zero=True, required=False)

    def share(self, money: Money | None) -> None:
        """Without `money`, each ticked invoice is paid in full."""
        values = self.cleaned_data
        unticked = values.get("listed", frozenset()) - values.get("pay", frozenset())
        typed, open_ended = {}, []
        for invoice in self.invoices:
            name = f"share_{invoice.pk}"
            if invoice.pk in unticked:
                self.errors.pop(name, None)
            elif (given := values.get(name)) is None:
                open_ended.append((invoice.pk, invoice.balance))
            elif given.amount > invoice.balance:
                self.add_error(name, f"Only {formats.money(invoice.balance_money)} is left to pay.")
            else:
                typed[invoice.pk] = given.amount
        fixed = sum(typed.values(), ZERO)
        total = money.amount if money else fixed + sum((most for _, most in open_ended), ZERO)
        self.money = Money(total, self.currency)
        if fixed > total:
            given_out, there = formats.money(Money(fixed, self.currency)), formats.money(self.money)
            self.add_error(None, f"The invoices are given {given_out}, but there is only {there}.")
        amounts = typed | fill_in_order(total - fixed, open_ended)
        self.shares: Sequence[Share] = [
            Share(
                each,
                each.pk not in unticked,
                self[f"share_{each.pk}"],
                Money(amounts.get(each.pk, ZERO), self.currency),
            )
            for each in self.invoices
        ]

    @property
    def allocations(self) -> dict[int, Decimal]:
        return {share.invoice.pk: share.money.amount for share in self.shares if share.money}

    @property
    def owed(self) -> Money:
        return sum((invoice.balance_money for invoice in self.invoices), Money(ZERO, self.currency))

    @property
    def allocated(self) -> Money:
        return Money(sum(self.allocations.values(), ZERO), self.currency)

    @property
    def left_owed(self) -> Money:
        return self.owed - self.allocated

    @property
    def rest(self) -> Money:
        return self.money - self.allocated

    @property
    def fingerprint(self) -> str:
        """Of the figures on show, so that only those are recorded."""
        figures = [(0, self.money.amount), *self.allocations.items()]
        text = " ".join(f"{key}:{amount.normalize():f}" for key, amount in figures)
        return sha256(f"{self.currency} {text}".encode()).hexdigest()[:16]


class HowPaid(forms.Form):
    method = forms.ChoiceField(choices=[("", "Not stated"), *Method.choices], required=False)
    reference = forms.CharField(
        required=False,
        max_length=REFERENCE_LENGTH,
        help_text="Such as a cheque's number.",
    )
    note = forms.CharField(required=False, max_length=NOTE_LENGTH, help_text="The client does not see it.")


class RemittanceForm(SharingForm, HowPaid):
    client = Picker()
    amount = NumberField(required=False)

    def __init__(self, data: Any, *, actor: Member, today: date) -> None:
        super().__init__(data)
        offer(self, client=clients_of(actor))
        self.fields["received_on"] = day_until(today)
        self.currencies: list[str] = []
        try:
            self.payer: Client | None = self.fields["client"].clean(data.get("client"))
        except forms.ValidationError:
            self.payer = None
        if self.payer:
            owed = invoices_for(actor).filter(OWED, client=self.payer).order_by("currency")
            usual = self.payer.currency
            owed_in = sorted(
                owed.values_list("currency", flat=True).distinct(), key=lambda code: code != usual
            )
            self.currencies = list(dict.fromkeys([*owed_in, usual]))
            currency = data.get("currency") if data.get("currency") in self.currencies else self.currencies[0]
            self.fields["amount"] = _amount_field(currency, required=False)
            self.offer_invoices(owed_invoices(actor, self.payer.pk, currency), currency)
        self.fields["amount"].help_text = "If empty, the ticked invoices are paid in full."
        self.fields["amount" if self.payer else "client"].widget.attrs["autofocus"] = True

    def clean(self) -> None:
        if self.payer:
            self.share(self.cleaned_data.get("amount"))

    @property
    def heading(self) -> list[forms.BoundField]:
        return [self[name] for name in ("client", "amount", "received_on", "method", "reference", "note")]


class AllocateForm(SharingForm):
    def __init__(self, data: Any, *, actor: Member, remittance: Remittance) -> None:
        super().__init__(data)
        self.held = remittance.unallocated_money
        self.offer_invoices(owed_invoices(actor, remittance.client_id, self.held.code), self.held.code)

    def clean(self) -> None:
        self.share(self.held)


class DatedAmountForm(forms.Form):
    amount = NumberField()
    day = DayField()
    field_order = ["amount", "day"]

    def __init__(self, data: Any, *, most: Money, today: date) -> None:
        super().__init__(data, initial={"amount": most, "day": today})
        self.fields["amount"] = AmountField(most.code, label=f"Amount, {most.code}")
        self.fields["day"] = day_until(today)


class RefundForm(DatedAmountForm, HowPaid):
    pass


class WriteOffForm(DatedAmountForm):
    reason = forms.CharField(
        required=False, max_length=REASON_LENGTH, help_text="The client does not see it."
    )


class RemittanceFilterForm(forms.Form):
    client = Picker(required=False, empty_label="All clients")
    date_from = DayField(label="From", required=False)
    date_to = DayField(label="To", required=False)
    reference = forms.CharField(required=False, max_length=REFERENCE_LENGTH)
    on_account = forms.BooleanField(label="On account", required=False)

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        offer(self, client=clients_of(actor))

    def narrow(self, rows: QuerySet[Remittance]) -> QuerySet[Remittance]:
        if not self.is_valid():
            return rows.none()
        lookups = {
            "client": "client",
            "date_from": "received_on__gte",
            "date_to": "received_on__lte",
            "reference": "reference__icontains",
        }
        values = self.cleaned_data
        rows = rows.filter(**{lookup: values[name] for name, lookup in lookups.items() if values[name]})
        return rows.filter(unallocated__gt=0) if values["on_account"] else rows
