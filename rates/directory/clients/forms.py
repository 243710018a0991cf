from datetime import date
from typing import Any

from django import forms

from invup.columns import PARTY_FIELDS, Language
from invup.models import Member
from invup.roles import Permission
from invup.text import electronic_addresses
from invup.web.fields import RateField, choice_picker, country_choices, currency_choices
from invup.web.stale_edits import EditForm
from rates.chain import Scope
from rates.models import Client, EInvoiceProfile
from rates.pages.name_fields import name_field
from rates.pages.rate_forms.forms import RateSheet
from rates.pages.rate_forms.groups import Overrides
from rates.queries import load_rate_book


class ClientForm(EditForm):
    name = name_field()
    currency = choice_picker(currency_choices, help_text="Its new projects start in this currency.")
    rate = RateField(label="Hourly rate", help_text="For its projects that have no rate of their own.")
    language = forms.ChoiceField(
        choices=[("", "As the firm"), *Language.choices],
        required=False,
        help_text="Of its invoices and mails.",
    )
    einvoice_profile = forms.TypedChoiceField(
        label="E-invoice profile", choices=EInvoiceProfile, required=False, empty_value=None
    )
    buyer_reference = forms.CharField(
        required=False, max_length=100, help_text="What it routes invoices by, such as a Leitweg-ID."
    )

    def __init__(self, data: Any, *, actor: Member, client: Client | None = None) -> None:
        super().__init__(data, initial={"currency": actor.firm.currency})
        self.is_editing = client is not None
        self.fields.update(forms.fields_for_model(Client, PARTY_FIELDS))
        self.fields["country"] = choice_picker(country_choices, empty="Choose…")
        self.fields["legal_name"].help_text = "Printed on invoices, if it differs from the name."
        self.fields["electronic_address"].help_text = electronic_addresses.HELP
        if client:
            self.initial = forms.model_to_dict(client, list(self.fields))
        if client or not actor.can(Permission.SET_RATES):
            del self.fields["rate"]

    def clean_einvoice_profile(self) -> Any:
        return self.cleaned_data["einvoice_profile"] or self.initial.get("einvoice_profile", "en16931")

    @property
    def billing_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in (*PARTY_FIELDS, "buyer_reference", "einvoice_profile", "language")]


class ClientSheet(RateSheet):
    def __init__(self, data: Any, *, actor: Member, today: date, client: Client) -> None:
        super().__init__(data, actor=actor, book=load_rate_book(actor.firm, project_ids=[]), today=today)
        self.own = self.add_rate("rate", "Hourly rate", Scope(client_id=client.pk), client.currency)
        self.own_day = self.add_day_rate("day", "Day rate", self.own.scope, client.currency)
        self.member_rates = Overrides(self, self.own, client.name, prefill=lambda member_id: None)
