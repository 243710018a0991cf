from typing import Any

from django import forms

from invoicing.defaults.models import PERCENT_PLACES
from invoicing.defaults.queries import terms_for
from invoicing.setup.forms import TaxedForm
from invup.models import Member
from invup.money import MAX_AMOUNT, RATE_PLACES
from invup.web.fields import AmountField, NumberField, Picker, choice_picker, currency_choices, offer
from invup.web.stale_edits import EditForm
from rates.models import Client, Project
from rates.queries import clients_of


class WhoseForm(forms.Form):
    client = Picker()

    def __init__(self, data: Any, *, actor: Member) -> None:
        super().__init__(data)
        offer(self, client=clients_of(actor).filter(archived=False))


class DepositForm(TaxedForm):
    """For one project, or else for any of the client's work."""

    amount = NumberField()
    percent = NumberField(
        label="or a share of the fee, %",
        required=False,
        min_value=0,
        max_value=100,
        decimal_places=PERCENT_PLACES,
        shown_places=0,
    )
    currency = choice_picker(currency_choices, empty="The client's")
    field_order = ["amount", "percent", "currency"]

    def __init__(self, data: Any, *, actor: Member, client: Client, project: Project | None) -> None:
        super().__init__(data, actor=actor, tax_ids=terms_for(actor.firm, client).tax_ids, initial={})
        has_fee = bool(project and project.has_fixed_fee)
        currency = project.currency if project else client.currency
        if project:
            del self.fields["currency"]
        elif self.data.get("currency") in dict(currency_choices()):
            currency = self.data["currency"]
        if not has_fee:
            del self.fields["percent"]
        self.fields["amount"] = AmountField(
            currency,
            label=f"Amount in {currency}, before tax" if project else "Amount, before tax",
            required=not has_fee,
            max_value=MAX_AMOUNT,
            decimal_places=RATE_PLACES,
        )


class DeductionForm(EditForm):
    amount = NumberField()

    def __init__(self, data: Any, *, currency: str, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.fields["amount"] = AmountField(
            currency,
            label="Amount to deduct, before tax",
            help_text="Leave it empty to deduct as much as possible, or enter 0 to keep it all for later.",
            required=False,
            min_value=0,
            max_value=MAX_AMOUNT,
            decimal_places=RATE_PLACES,
        )
