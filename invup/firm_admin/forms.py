from typing import Any

from babel.numbers import get_territory_currencies
from django import forms
from django.utils.translation.trans_real import parse_accept_lang_header

from invup.columns import NAME_LENGTH, PARTY_FIELDS, Language
from invup.firms.models import FOOTER_LENGTH, Firm, LockPolicy, Precedence
from invup.text import electronic_addresses
from invup.text.formats import DEFAULT_LOCALE, LOCALES, locale_choices
from invup.web.fields import (
    DurationField,
    LinesField,
    choice_picker,
    country_choices,
    currency_choices,
    time_zone_choices,
)
from invup.web.rendering import RadioCards
from invup.web.stale_edits import EditForm

LOCK_POLICIES = {
    LockPolicy.AT_CREATION: "An entry keeps the rate that applied when it was logged, whatever changes "
    "later. One with no rate stays open until it is invoiced. Suits prices agreed before the work.",
    LockPolicy.AT_INVOICE: "Unbilled time follows your rates, so a correction reaches all of it. Creating "
    "an invoice, even a draft, locks its entries. Suits most firms.",
    LockPolicy.NONE: "Entries always show what your rates say now, even after they are invoiced. "
    "Invoices keep their amounts, so reports can come to differ from them.",
}
PRECEDENCES = {
    Precedence.PROJECT_FIRST: "The project's rate, then the member's rate for that client, the client's, "
    "the member's base rate and the firm's. A member at 120 on a project at 130 bills 130.",
    Precedence.MEMBER_FIRST: "The member's rate for that client, then their base rate, the project's, "
    "the client's and the firm's. A member at 120 on a project at 130 bills 120.",
}


class NewFirmForm(forms.Form):
    name = forms.CharField(
        label="Firm name", max_length=NAME_LENGTH, widget=forms.TextInput({"autocomplete": "organization"})
    )
    currency = choice_picker(
        currency_choices, label="Home currency", help_text="For your costs. Clients can be billed in others."
    )
    time_zone = choice_picker(time_zone_choices, help_text="Decides which day is today.")
    locale = choice_picker(locale_choices, label="Number and date format")


def guess_region(accept_language: str) -> dict[str, str]:
    """A first choice of locale and currency, from the languages that a browser asks for."""
    tags = [tag.replace("-", "_") for tag, _ in parse_accept_lang_header(accept_language)]
    matches = (locale for tag in tags for locale in LOCALES if locale.lower() in (tag, f"{tag}_{tag}"))
    locale = next(matches, DEFAULT_LOCALE)
    return {"locale": locale, "currency": get_territory_currencies(locale[-2:])[0], "time_zone": "UTC"}


def keep_choice(form: forms.Form, name: str) -> None:
    """Offer a saved value that the list leaves out, or saving the form would replace it with the first."""
    field, value = form.fields[name], form.initial[name]
    if isinstance(field, forms.ChoiceField) and not field.valid_value(value):
        field.choices = [(value, value), *field.widget.choices]


class SettingsForm(EditForm):
    def __init__(self, data: Any, *, firm: Firm) -> None:
        super().__init__(data, initial={name: getattr(firm, name) for name in self.base_fields})


class FirmForm(SettingsForm, NewFirmForm):
    contact_name = forms.CharField(label="Contact for invoices", required=False, max_length=NAME_LENGTH)
    phone = forms.CharField(required=False, max_length=50, widget=forms.TelInput)
    language = forms.TypedChoiceField(
        choices=Language, required=False, empty_value=None, help_text="A client can have its own."
    )
    legal_footer = LinesField(
        required=False,
        max_length=FOOTER_LENGTH,
        help_text="At the foot of every page, such as your register, directors or terms for late payment.",
    )

    def clean_language(self) -> Any:
        return self.cleaned_data["language"] or self.initial["language"]

    def __init__(self, data: Any, *, firm: Firm) -> None:
        super().__init__(data, firm=firm)
        self.fields.update(forms.fields_for_model(Firm, PARTY_FIELDS))
        self.fields["country"] = choice_picker(country_choices, empty="Not set")
        self.initial.update({name: getattr(firm, name) for name in PARTY_FIELDS})
        self.fields["electronic_address"].help_text = electronic_addresses.HELP
        keep_choice(self, "currency")
        keep_choice(self, "time_zone")
        if firm.currency_is_fixed:
            self.fields["currency"] = forms.CharField(
                label="Home currency",
                disabled=True,
                help_text="Fixed, as time has been logged. Clients can be billed in others.",
            )
        else:
            self.fields[
                "currency"
            ].help_text = "Fixed once time is logged. Changing it converts no rate, client or project."


class RateSettingsForm(SettingsForm):
    rate_lock_policy = forms.ChoiceField(
        label="Lock an entry's rate",
        help_text="Changing this touches no existing lock and no invoice.",
        choices=LockPolicy.choices,
        widget=RadioCards(LOCK_POLICIES),
    )
    rate_precedence = forms.ChoiceField(
        label="When both a project and a member have a rate",
        help_text="Service rates, and a member's rate on a project, come before either. "
        "Changing this reprices all time that is not locked.",
        choices=Precedence.choices,
        widget=RadioCards(PRECEDENCES),
    )
    staff_see_rates = forms.BooleanField(
        label="Staff see the bill rate of their own time",
        help_text="They never see other people's time, or any cost rate.",
        required=False,
    )
    day_seconds = DurationField(
        label="Length of a day",
        help_text="For day rates, and for time that is typed as 1d. A project can have its own.",
        required=False,
    )

    def clean_day_seconds(self) -> Any:
        typed = self.cleaned_data["day_seconds"]
        return self.initial["day_seconds"] if typed is None else typed


class SecuritySettingsForm(SettingsForm):
    two_factor_required = forms.BooleanField(
        label="Require two-factor sign-in",
        help_text="Members without it are led to set it up. Until they do, they see nothing of the firm "
        "and their API tokens are refused.",
        required=False,
    )
