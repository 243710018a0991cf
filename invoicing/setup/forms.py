from collections.abc import Sequence
from typing import Any

from django import forms

from invoicing.defaults.banks import bank_code_in, pays_by_iban, why_no_transfer_code
from invoicing.defaults.models import (
    MAX_TERMS_DAYS,
    NOTES_LENGTH,
    PERCENT_PLACES,
    InvoiceSettings,
    Paper,
    TaxCategory,
)
from invoicing.defaults.queries import country_of, usable_taxes
from invoicing.rules.rounding import DIRECTIONS, PER, STEPS
from invup.columns import NAME_LENGTH
from invup.models import Firm, Member
from invup.text.formats import locale_choices
from invup.web.fields import NumberField, Picker, choice_picker, currency_choices, offer
from invup.web.rendering import RadioCards
from invup.web.stale_edits import EditForm


class TaxedForm(forms.Form):
    """Cleans its two tax pickers to `tax_ids`. A firm without taxes is not asked."""

    tax1 = Picker(label="Tax", required=False, empty_label="None", widget=forms.Select)
    tax2 = Picker(label="Second tax", required=False, empty_label="None", widget=forms.Select)

    def __init__(
        self,
        data: Any = None,
        files: Any = None,
        *,
        actor: Member,
        tax_ids: Sequence[int],
        initial: dict[str, Any],
    ) -> None:
        super().__init__(data, files, initial=initial | dict(zip(("tax1", "tax2"), tax_ids, strict=False)))
        taxes = usable_taxes(actor, keeping=tax_ids)
        offer(self, tax1=taxes, tax2=taxes)
        if not taxes.exists():
            self.drop_taxes()

    def drop_taxes(self) -> None:
        for name in ("tax1", "tax2"):
            self.fields.pop(name, None)

    def clean(self) -> None:
        if "tax1" in self.fields:
            chosen = [self.cleaned_data.pop(name, None) for name in ("tax1", "tax2")]
            self.cleaned_data["tax_ids"] = [tax.pk for tax in chosen if tax]


def _step_field(*first: tuple[Any, str]) -> forms.TypedChoiceField:
    choices = [*first, *STEPS.items()]
    return forms.TypedChoiceField(
        label="Round billed time to", choices=choices, coerce=int, required=False, empty_value=None
    )


class RoundingForm(forms.Form):
    rounding_step = _step_field(("", "Exact time"))
    rounding_direction = forms.TypedChoiceField(
        label="Direction",
        choices=[(name, name.capitalize()) for name in DIRECTIONS],
        required=False,
        empty_value="nearest",
    )
    rounding_per = forms.TypedChoiceField(
        label="Round",
        choices=[(name, text.capitalize()) for name, text in PER.items()],
        required=False,
        empty_value="entry",
    )


class SettingsForm(RoundingForm, TaxedForm, EditForm):
    logo = forms.FileField(
        required=False,
        help_text="PNG, JPEG, WebP or GIF, up to 5 MB.",
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/webp,image/gif"}),
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)
    paper = forms.ChoiceField(choices=Paper)
    iban = forms.CharField(
        label="IBAN", required=False, max_length=50, help_text="Invoices in EUR get a QR code."
    )
    bic = forms.CharField(label="BIC", required=False, max_length=20)
    bank_name = forms.CharField(label="Bank", required=False, max_length=100)
    bank_code = forms.CharField(required=False, max_length=20)
    account_number = forms.CharField(required=False, max_length=34)
    tax_currency = choice_picker(
        currency_choices,
        empty="That of your country",
        label="National currency",
        help_text="An invoice in another currency also states its tax in this one.",
    )
    bank_details = forms.CharField(
        label="Other payment details", required=False, max_length=1000, widget=forms.Textarea({"rows": 2})
    )
    terms_days = forms.IntegerField(label="Days to pay", min_value=0, max_value=MAX_TERMS_DAYS)
    notes = forms.CharField(required=False, max_length=NOTES_LENGTH, widget=forms.Textarea({"rows": 2}))
    with_appendix = forms.BooleanField(label="Add the time behind each line to the PDF", required=False)
    with_receipts = forms.BooleanField(
        label="Add the receipts of expenses to the PDF",
        required=False,
        help_text="A receipt shows what was paid, before any markup.",
    )
    review_required = forms.BooleanField(
        label="A draft needs approval before it is issued",
        required=False,
        help_text="From a manager of each of its projects. A project without a manager needs none.",
    )
    invoice_prefix = forms.CharField(required=False, max_length=20)
    credit_prefix = forms.CharField(label="Credit note prefix", max_length=20)
    year_in_numbers = forms.BooleanField(
        label="Put the year in numbers, and start at 1 each year", required=False
    )
    next_number = forms.IntegerField(
        label="Start at",
        required=False,
        help_text="To carry on from another program. Only for an unused series.",
    )

    def fit_to(self, firm: Firm, settings: InvoiceSettings) -> None:
        """Asks for an account as the firm's country writes one."""
        country = country_of(firm)
        self.fields["bank_code"].label = bank_code_in(settings.bank_country or country).label
        if pays_by_iban(country) and not settings.account_number:
            del self.fields["bank_code"], self.fields["account_number"]
        if settings.iban and (obstacle := why_no_transfer_code(settings.iban, settings.bic, firm.country)):
            self.fields["iban"].help_text = obstacle
        if "tax1" not in self.fields and not settings.tax_currency:
            del self.fields["tax_currency"]


class ClientTermsForm(RoundingForm, TaxedForm, EditForm):
    field_order = ["tax1", "tax2", "terms_days", "reference", "locale"]
    rounding_step = _step_field(("", "As the firm"), (0, "Exact time"))
    terms_days = forms.IntegerField(
        label="Days to pay", required=False, min_value=0, max_value=MAX_TERMS_DAYS
    )
    reference = forms.CharField(label="Standing purchase order", required=False, max_length=100)
    locale = choice_picker(locale_choices, empty="As the firm", label="Numbers and dates in PDFs")


class TaxForm(forms.Form):
    name = forms.CharField(max_length=NAME_LENGTH, help_text="As printed, such as VAT or GST.")
    percent = NumberField(min_value=0, max_value=100, decimal_places=PERCENT_PLACES, shown_places=0)
    category = forms.ChoiceField(
        label="Kind",
        choices=TaxCategory,
        initial=TaxCategory.STANDARD,
        widget=RadioCards(
            {
                TaxCategory.STANDARD: "Added to the invoice, unless it is withheld.",
                TaxCategory.ZERO_RATED: "Taxable, at 0%.",
                TaxCategory.EXEMPT: "Not taxed. Needs a reason.",
                TaxCategory.REVERSE_CHARGE: "The client accounts for the tax. Needs a reason.",
            }
        ),
    )
    reason = forms.CharField(
        required=False, max_length=300, help_text="Printed on invoices that carry this tax."
    )
    withholding = forms.BooleanField(
        label="The client withholds it",
        required=False,
        help_text="It is taken off what the client pays you, as income tax is in some countries.",
    )


class EditTaxForm(TaxForm, EditForm):
    archived = forms.BooleanField(required=False, help_text="No longer offered for new lines.")
