"""Form fields that turn what people type into typed values."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from babel import Locale
from babel.numbers import get_currency_name, get_territory_currencies
from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import QuerySet

from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.money import MAX_RATE, RATE_PLACES, Money, decimal_places, round_to
from invup.text import formats
from invup.text.durations import days_in, format_duration, parse_duration
from invup.text.strings import sort_key
from invup.text.typed_numbers import read_number, without_currency

PICKER = {"data-picker": True}


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date", "min": EARLIEST_DATE, "max": LATEST_DATE}, format="%Y-%m-%d")
    input_formats = ["%Y-%m-%d"]
    default_error_messages = {"invalid": "Enter a date, as in 2026-03-31."}
    default_validators = [
        MinValueValidator(EARLIEST_DATE, f"Enter a date in {EARLIEST_DATE.year} or later."),
        MaxValueValidator(LATEST_DATE, f"Enter a date in {LATEST_DATE.year} or earlier."),
    ]


def follow_today(field: forms.Field, *, at_most: bool = False) -> None:
    """If the date starts at today, the page moves it on at midnight. With `at_most`, its limit moves too."""
    field.widget.attrs["data-today"] = "latest" if at_most else True


class DurationField(forms.Field):
    """Cleans to whole seconds."""

    widget = forms.TextInput({"autocomplete": "off", "placeholder": "1:30"})
    # A form that knows how long a day is sets this, and `0.5d` can then be typed.
    day_seconds: Callable[[], int] | None = None

    def prepare_value(self, value: Any) -> Any:
        return format_duration(value) if isinstance(value, int) else value

    def to_python(self, value: Any) -> int | None:
        if value is None or not str(value).strip():
            return None
        if self.day_seconds and (days := days_in(str(value))) is not None:
            return int(round_to(days * self.day_seconds(), 0))
        try:
            return parse_duration(str(value))
        except ValueError:
            raise forms.ValidationError("Enter a duration such as 1:45, 1.75 or 105m.") from None


def count_days(form: forms.Form, name: str, day_seconds: Callable[[], int]) -> None:
    field = form.fields[name]
    assert isinstance(field, DurationField)
    field.day_seconds = day_seconds


class NumberField(forms.DecimalField):
    """Takes a decimal point or comma, and asks where `1,250` could be either.

    `thousandths` says that three decimals are usual here, even when fewer are shown.
    """

    widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off", "class": "num"})

    def __init__(self, *, shown_places: int = 2, thousandths: bool = False, **options: Any) -> None:
        super().__init__(**options)
        self.shown_places, self.thousandths = shown_places, thousandths

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal):
            return formats.number(value, self.shown_places, grouped=False)
        return value

    def to_python(self, value: Any) -> Any:
        if isinstance(value, Decimal) or value is None:
            return value
        try:
            return self.read(str(value))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None

    def read(self, text: str) -> Decimal | None:
        return read_number(text, thousandths=self.thousandths or self.shown_places > 2, most=self.max_value)


class PriceField(NumberField):
    """Also takes a currency's code or symbol. Given a `currency`, it refuses any other."""

    def __init__(self, currency: str | None = None, **options: Any) -> None:
        super().__init__(**{"shown_places": decimal_places(currency) if currency else 2, **options})
        self.currency: str | None = None
        if currency:
            self.use_currency(currency)

    def use_currency(self, currency: str) -> None:
        self.currency, self.thousandths = currency, decimal_places(currency) > 2

    def read(self, text: str) -> Decimal | None:
        return super().read(without_currency(text, self.currency))


class AmountField(PriceField):
    """Cleans to `Money` in the form's currency. Not rounded, so a service can refuse a stray decimal."""

    currency: str

    def __init__(self, currency: str, **options: Any) -> None:
        super().__init__(currency, **options)

    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(_figure_of(value))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(_figure_of(initial), data)

    def clean(self, value: Any) -> Money | None:
        figure = super().clean(_figure_of(value))
        return None if figure is None else Money(figure, self.currency)


def _figure_of(value: Any) -> Any:
    return value.amount if isinstance(value, Money) else value


class RateField(PriceField):
    """A rate for an hour or a day. Empty is not zero."""

    def __init__(self, *, required: bool = False, **options: Any) -> None:
        super().__init__(
            required=required, min_value=0, max_value=MAX_RATE, decimal_places=RATE_PLACES, **options
        )


class IdsField(forms.Field):
    """Ids in one parameter, as in `3-5-8`, or in several."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> frozenset[int]:
        parts = [part for text in value or () for part in text.split("-") if part]
        if not all(part.isascii() and part.isdigit() and len(part) < 19 for part in parts):
            raise forms.ValidationError("This address is damaged. Go back and start again.")
        return frozenset(map(int, parts))


class Picker(forms.ModelChoiceField):
    """Has no choices until the form gives it this firm's."""

    widget = forms.Select(PICKER)

    def __init__(self, queryset: QuerySet[Any] | None = None, **options: Any) -> None:
        super().__init__(queryset, **{"empty_label": "Choose…", **options})


class MultiPicker(forms.ModelMultipleChoiceField):
    widget = forms.SelectMultiple(PICKER)

    def __init__(self, queryset: QuerySet[Any] | None = None, **options: Any) -> None:
        super().__init__(queryset, **{"required": False, **options})


def offer(form: forms.BaseForm, **choices: QuerySet[Any]) -> None:
    """Give a form's pickers their choices."""
    for name, queryset in choices.items():
        field = form.fields[name]
        assert isinstance(field, forms.ModelChoiceField)
        field.queryset = queryset


@cache
def country_choices() -> list[tuple[str, str]]:
    not_countries = {"CP", "CQ", "AC", "DG", "EA", "EU", "EZ", "IC", "QO", "TA", "UN", "XA", "XB", "ZZ"}
    names = Locale("en").territories.items()
    countries = [(code, name) for code, name in names if code.isalpha() and code not in not_countries]
    return sorted(countries, key=lambda country: sort_key(country[1]))


@cache
def currency_choices() -> list[tuple[str, str]]:
    # Includes those withdrawn in recent years, which imported history may be in.
    since = date(2015, 1, 1)
    codes = {
        code
        for country, _ in country_choices()
        for code in get_territory_currencies(country, since, date.max)
    }
    return [(code, f"{code} – {get_currency_name(code, locale='en')}") for code in sorted(codes)]


@cache
def time_zone_choices() -> list[tuple[str, str]]:
    zones = sorted(zone for zone in available_timezones() if "/" in zone and not zone.startswith("Etc/"))
    return [("UTC", "UTC"), *((zone, zone.replace("_", " ")) for zone in zones)]


def choice_picker(choices: Any, *, empty: str | None = None, **options: Any) -> forms.ChoiceField:
    """A searchable choice from a long list. `empty` labels the choice of nothing, and makes it optional."""

    def listed() -> list[tuple[str, str]]:
        return choices() if empty is None else [("", empty), *choices()]

    return forms.ChoiceField(choices=listed, required=empty is None, widget=forms.Select(PICKER), **options)


class LinesField(forms.CharField):
    """A browser counts a line break as one character, and then sends it as two."""

    widget = forms.Textarea({"rows": 3})

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")
