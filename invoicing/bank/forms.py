import json
from decimal import Decimal
from typing import Any

from django import forms
from django.core import signing
from django.core.files.uploadedfile import UploadedFile

from invoicing.bank.models import BankTransaction
from invoicing.bank.proposals import spread
from invoicing.bank.reader.files import MAX_MEGABYTES, check_size
from invoicing.bank.reversals import reversible_by
from invoicing.bank.services import Match
from invoicing.invoices.models import OWED
from invoicing.invoices.queries import invoices_for
from invup.models import Member
from invup.refusals import Invalid
from invup.text import formats
from invup.web.long_select import LongSelect, LongSelectMultiple, Option, list_in
from rates.queries import clients_of
from timeentries.imports.reader.questions import Interview

_SALT = "bank-match"


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Statement",
        help_text=f"camt.053, camt.054, MT940, OFX or CSV, up to {MAX_MEGABYTES} MB. Files may overlap.",
        error_messages={"required": "Choose a file.", "empty": "This file is empty. Download it again."},
    )
    currency = forms.CharField(
        required=False,
        max_length=3,
        help_text="A code such as CHF. If the file names no currency, the firm's is assumed.",
    )

    def clean_file(self) -> UploadedFile:
        try:
            check_size(self.cleaned_data["file"].size)
        except Invalid as refusal:
            raise forms.ValidationError(refusal.message) from None
        return self.cleaned_data["file"]

    def interview(self) -> Interview:
        return Interview({key: answer for key, answer in self.data.items() if answer})

    def ask(self, interview: Interview) -> None:
        """Adds the open questions, and keeps the answers that were given."""
        for question in interview.questions:
            if question.answer is None or question.key in interview.answers:
                self.fields[question.key] = forms.ChoiceField(
                    label=question.text,
                    help_text=question.help,
                    choices=list(question.options.items()),
                    widget=forms.RadioSelect,
                )
        self.add_error(None, "This file can be read in more than one way. Answer below, and upload it again.")


def token_of(line: BankTransaction, match: Match | None) -> str:
    """A tick box's value, so that what is confirmed is what the page showed."""
    shares = match and [(pk, str(amount)) for pk, amount in match.allocations.items()]
    values = [match.client_id, shares, match.remittance_id, match.cancels_id] if match else []
    return signing.Signer(salt=_SALT).sign(json.dumps([line.pk, *values], separators=(",", ":")))


def read_tokens(tokens: list[str]) -> dict[int, Match | None]:
    if not tokens:
        raise Invalid("Tick at least one line.")
    chosen: dict[int, Match | None] = {}
    for token in tokens:
        try:
            pk, *values = json.loads(signing.Signer(salt=_SALT).unsign(token))
        except signing.BadSignature:
            raise Invalid("This page is out of date. Tick the lines again.") from None
        chosen[pk] = None
        if values:
            client_id, shares, remittance_id, cancels_id = values
            allocations = {invoice_id: Decimal(amount) for invoice_id, amount in shares}
            chosen[pk] = Match(pk, client_id, allocations, remittance_id, cancels_id)
    return chosen


class PaymentForm(forms.Form):
    client: forms.Field = forms.ModelChoiceField(None, widget=LongSelect("Choose a client"))
    invoices: forms.Field = forms.ModelMultipleChoiceField(
        None,
        required=False,
        widget=LongSelectMultiple("Oldest due first"),
        help_text="What is left after these invoices goes on the client's account.",
    )
    on_account = forms.BooleanField(required=False, label="Put all of it on account")

    def __init__(self, data: Any, *, actor: Member, line: BankTransaction, **options: Any) -> None:
        super().__init__(data, **options)
        self.line, clients = line, clients_of(actor)
        self.owed = invoices_for(actor).filter(OWED, currency=line.currency).order_by("due_on", "id")
        self.fields["client"].queryset = clients  # type: ignore[attr-defined]
        self.fields["invoices"].queryset = self.owed  # type: ignore[attr-defined]
        list_in(
            self,
            client=lambda: (Option(each.pk, each.name) for each in clients),
            invoices=lambda: (
                Option(each.pk, f"{each.number}, {formats.money(each.balance_money)}", each.client.name)
                for each in self.owed.order_by("client__name", "client", "due_on", "id")
            ),
        )

    def match(self) -> Match:
        client, chosen = self.cleaned_data["client"], self.cleaned_data["invoices"]
        if other := next((each for each in chosen if each.client_id != client.pk), None):
            raise Invalid(f"{other} is to {other.client.name}, not to {client.name}.", field="invoices")
        invoices = [] if self.cleaned_data["on_account"] else chosen or self.owed.filter(client=client)
        shares = spread(self.line.amount, ((each, each.balance) for each in invoices))
        return Match(self.line.pk, client.pk, {invoice.pk: money.amount for invoice, money in shares})


class ReversalForm(forms.Form):
    remittance: forms.Field = forms.ModelChoiceField(
        None, label="Payment to reverse", widget=LongSelect("Choose a payment")
    )

    def __init__(self, data: Any, *, line: BankTransaction, **options: Any) -> None:
        super().__init__(data, **options)
        self.line, remittances = line, reversible_by(line)
        self.fields["remittance"].queryset = remittances  # type: ignore[attr-defined]
        list_in(
            self,
            remittance=lambda: (
                Option(
                    each.pk,
                    f"{each.client.name}, {formats.money(each.money)}, {formats.day(each.received_on)}",
                )
                for each in remittances
            ),
        )

    def match(self) -> Match:
        return Match(self.line.pk, remittance_id=self.cleaned_data["remittance"].pk)
