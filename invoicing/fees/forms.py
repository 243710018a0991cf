from collections.abc import Mapping
from typing import Any

from django import forms

from invoicing.fees.effect import Outlook
from invup.money import MAX_AMOUNT, RATE_PLACES
from invup.text import formats
from invup.web.fields import AmountField, DayField, NumberField
from invup.web.rendering import RadioCards
from invup.web.stale_edits import EditForm
from rates.models import Billing, Milestone, Project
from rates.pages.name_fields import name_field

_MEANINGS = {
    Billing.HOURLY: "Its time is billed at its rates.",
    Billing.FIXED_FEE: "Milestones and expenses are billed. Time is not, but keeps its rate and cost.",
    Billing.NON_BILLABLE: "Nothing is billed, and its time counts as non-billable.",
}


def _amount_field(project: Project, **options: Any) -> AmountField:
    return AmountField(
        project.currency, required=False, max_value=MAX_AMOUNT, decimal_places=RATE_PLACES, **options
    )


class BillingForm(EditForm):
    billing = forms.ChoiceField(label="How it is billed", choices=Billing)

    def __init__(self, data: Any, *, project: Project) -> None:
        super().__init__(data, initial={"billing": project.billing, "fee": project.fee})
        self.project = project
        self.fields["fee"] = _amount_field(
            project,
            label=f"Fixed fee in {project.currency}",
            help_text="Before tax. Milestones that are percentages follow it until they are invoiced.",
        )

    def show_effects(self, outlooks: Mapping[Billing, Outlook]) -> None:
        now, texts = outlooks[Billing(self.project.billing)], {}
        for billing, then in outlooks.items():
            if billing == self.project.billing:
                effect = "This is how it is billed now."
            elif then == now:
                effect = "The next drafts stay as they are."
            else:
                effect = f"The client's next drafts go from {_in_words(now)} to {_in_words(then)}."
            texts[billing.value] = f"{_MEANINGS[billing]} {effect}"
        self.fields["billing"].widget = RadioCards(texts)
        self.fields["billing"].widget.choices = Billing.choices

    def clean(self) -> None:
        if self.cleaned_data.get("billing") != Billing.FIXED_FEE:
            self.cleaned_data["fee"] = None


def _in_words(outlook: Outlook) -> str:
    amounts = " and ".join(map(formats.money, outlook.amounts)) or "nothing"
    return f"{amounts} ({formats.hours(outlook.seconds)} h)" if outlook.seconds else amounts


class MilestoneForm(EditForm):
    name = name_field()
    amount = NumberField()
    percent = NumberField(label="Or a percentage of the fee", required=False, shown_places=0)
    due_on = DayField(label="Due", required=False)
    completed_on = DayField(label="Completed", required=False, help_text="It is then offered for billing.")

    def __init__(self, data: Any, *, project: Project, milestone: Milestone | None = None) -> None:
        super().__init__(data)
        self.is_editing = milestone is not None
        self.fields["amount"] = _amount_field(project, label=f"Amount in {project.currency}")
        if milestone:
            self.initial = forms.model_to_dict(milestone, list(self.fields))
            self.initial["amount"] = None if milestone.percent else milestone.amount
