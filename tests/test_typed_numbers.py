"""Numbers as people type them, in every locale that a firm can choose."""

from decimal import Decimal

import pytest
from django.forms import ValidationError

from invoicing.pages.forms import FiguresForm
from invoicing.setup.forms import TaxForm
from invup.text.formats import LOCALES, using_locale
from invup.web.fields import AmountField, NumberField, RateField
from rates.exchange.forms import ExchangeRateForm
from tests.factories import ClientFactory, ManualInvoiceFactory

GROUPED_BY = {
    ".": {"da_DK", "de_AT", "de_DE", "el_GR", "es_ES", "it_IT", "nl_BE", "nl_NL", "pt_BR", "ro_RO", "tr_TR"},
    ",": {"en_US", "en_GB", "en_AU", "en_CA", "en_IE", "en_NZ", "es_MX", "ja_JP"},
}
ASKS, REFUSED = "asks", "refused"
EXCHANGE_RATE = ExchangeRateForm.base_fields["units"]
QUANTITY, UNIT_PRICE = (FiguresForm.base_fields[name] for name in ("quantity", "unit_price"))


def read(field, text, locale="en_US"):
    with using_locale(locale):
        try:
            value = field.clean(text)
        except ValidationError as error:
            return ASKS if "Did you mean" in error.messages[0] else REFUSED
    return str(getattr(value, "amount", value))


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("field", [EXCHANGE_RATE, QUANTITY, AmountField("KWD"), RateField(shown_places=3)])
def test_where_thousandths_are_usual_only_the_locales_grouping_mark_asks(field, mark):
    found = {locale: read(field, f"1{mark}168", locale) for locale in LOCALES}
    assert found == {locale: ASKS if locale in GROUPED_BY[mark] else "1.168" for locale in LOCALES}


@pytest.mark.parametrize(
    ("locale", "text", "meant"),
    [
        ("en_US", "1,250", "1250"),
        ("de_DE", "1.250", "1250"),
        ("de_DE", "1,250", "1.25"),
        ("fr_FR", "1.250", ASKS),
        ("de_CH", "1,250", ASKS),
        ("de_DE", "0.125", "0.125"),
        ("de_DE", "1.250.000", "1250000"),
        ("de_CH", "CHF 1’250.50", "1250.5"),
    ],
)
def test_a_price_with_three_digits_after_its_mark(locale, text, meant):
    assert [read(field, text, locale) for field in (RateField(), UNIT_PRICE, AmountField("CHF"))] == [
        meant
    ] * 3


def test_the_question_offers_two_answers_that_are_taken():
    with using_locale("de_DE"), pytest.raises(ValidationError, match="Did you mean 1168 or 1,168"):
        EXCHANGE_RATE.clean("1.168")
    assert [read(EXCHANGE_RATE, text, "de_DE") for text in ("1168", "1,168")] == ["1168", "1.168"]


def test_a_percentage_is_never_in_the_thousands():
    assert {read(TaxForm.base_fields["percent"], "9.975", locale) for locale in LOCALES} == {"9.975"}


@pytest.mark.parametrize("text", ["$1,250.50", "US$ 1 250,50", "1.250,50 $", "1250.5 usd", "USD1,250.50"])
def test_an_amount_may_name_its_currency_in_any_locale(text):
    fields = (AmountField("USD"), RateField(), UNIT_PRICE)
    assert {read(field, text, locale) for field in fields for locale in LOCALES} == {"1250.5"}


def test_a_sign_goes_on_either_side_of_the_symbol():
    assert [read(UNIT_PRICE, text) for text in ("-$5", "$-5", "−5 kr.", "-$-5")] == [
        "-5",
        "-5",
        "-5",
        REFUSED,
    ]


@pytest.mark.parametrize("text", ["€5", "5 EUR", "CA$5", "5k", "$", "$5$", "1e3", "5$5"])
def test_another_currency_or_a_stray_letter_is_refused(text):
    assert read(AmountField("USD"), text) == REFUSED


def test_what_is_not_money_takes_no_symbol():
    assert read(NumberField(), "$5") == REFUSED


@pytest.mark.parametrize("field", [EXCHANGE_RATE, QUANTITY, RateField(), AmountField("KWD")])
def test_what_a_field_shows_is_read_back(field):
    for locale in LOCALES:
        for value in ("1.168", "1168", "1168.125"):
            with using_locale(locale):
                shown = field.prepare_value(Decimal(value))
            assert read(field, shown, locale) == value


@pytest.mark.parametrize(("typed", "message"), [("$5", "Enter an amount in KWD."), ("1,250", "Did you mean")])
def test_a_lines_price_is_read_in_its_invoices_currency(firm, as_, admin, typed, message):
    draft = ManualInvoiceFactory(actor=admin, client=ClientFactory(firm=firm, currency="KWD"))
    line = {"name": "Advice", "quantity": "1", "unit": "piece", "unit_price": typed}
    assert message in as_(admin).post(firm.url("invoices:add_line", draft.pk), line).text
