"""An invoice in a foreign currency states its VAT in the currency that the firm declares it in."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import Sum
from django.utils import timezone
from django.utils.translation import gettext

from invoicing.defaults.queries import national_currency, settings_of
from invoicing.invoices.models import Invoice, InvoiceTax
from invup.models import Firm
from invup.money import MAX_AMOUNT, ZERO, Money, multiply, round_money, trim
from invup.refusals import Invalid
from invup.text import formats
from rates.exchange.converter import Exchange
from rates.exchange.queries import load_converter
from rates.models import equation


class NationalTax(NamedTuple):
    """The VAT, without any withholding. One of the invoice's currency is worth `rate` of the national one."""

    money: Money
    rate: Decimal
    # Empty for a rate that someone typed.
    day: date | None

    def sentence(self, invoice_currency: str) -> str:
        words = {
            "currency": self.money.code,
            "amount": formats.money(self.money),
            "rate": equation(invoice_currency, self.rate, self.money.code),
        }
        if not self.day:
            return gettext("Tax in {currency}: {amount}, at {rate}.").format(**words)
        dated = gettext("Tax in {currency}: {amount}, at {rate} (rate of {day}).")
        return dated.format(**words, day=formats.day(self.day))


class NationalTaxes:
    """What a firm's documents state, where a draft would be issued on `day`. Each thing is read once."""

    def __init__(self, firm: Firm, day: date) -> None:
        self._firm, self._day = firm, day
        self._exchanges: dict[str, Exchange | None] = {}

    @cached_property
    def currency(self) -> str:
        return national_currency(self._firm, settings_of(self._firm))

    def applies_to(self, draft: Invoice) -> bool:
        return self.currency not in ("", draft.currency)

    def of(self, invoice: Invoice, taxes: Iterable[InvoiceTax]) -> NationalTax | None:
        if not invoice.is_draft:
            return _frozen(invoice)
        if not ((vat := vat_in(taxes)) and self.applies_to(invoice)):
            return None
        if invoice.tax_exchange_rate and invoice.tax_currency == self.currency:
            rate, day = trim(invoice.tax_exchange_rate, 0), None
        elif exchange := self._exchange(invoice.currency):
            rate, day = exchange.short_factor, exchange.day
        else:
            return None
        return NationalTax(Money(multiply(vat, rate, self.currency), self.currency), rate, day)

    def warning(self, invoice: Invoice, taxes: Iterable[InvoiceTax]) -> str:
        """Empty unless it must state its VAT in the national currency, and cannot."""
        if not invoice.is_draft:
            if not invoice.tax_currency or _frozen(invoice):
                return ""
            return f"It does not state its tax in {invoice.tax_currency}, as no exchange rate was known."
        if not self.is_missing(invoice, list(taxes)):
            return ""
        return (
            f"It cannot state its tax in {self.currency}, as there is no exchange rate from "
            f"{invoice.currency} for {formats.day(self._day)}. Add one, or type one in the draft's details."
        )

    def is_missing(self, draft: Invoice, taxes: list[InvoiceTax]) -> bool:
        # Without a country, nothing says that the firm is bound to state it.
        return bool(
            self._firm.country and vat_in(taxes) and self.applies_to(draft) and not self.of(draft, taxes)
        )

    def _exchange(self, source: str) -> Exchange | None:
        if source not in self._exchanges:
            converter = load_converter(self._firm, [source, self.currency], self._day, self._day)
            self._exchanges[source] = converter.rate(source, self.currency, self._day)
        return self._exchanges[source]


def vat_in(taxes: Iterable[InvoiceTax]) -> Decimal:
    return sum((tax.amount for tax in taxes if not tax.withholding), ZERO)


def national_tax_of(invoice: Invoice, taxes: Iterable[InvoiceTax] | None = None) -> NationalTax | None:
    """As it was frozen at issue or, for a draft, at today's rate. None if the invoice states none."""
    if not invoice.is_draft:
        return _frozen(invoice)
    return NationalTaxes(invoice.firm, timezone.localdate()).of(
        invoice, invoice.taxes.all() if taxes is None else taxes
    )


def national_tax_note(invoice: Invoice, taxes: Iterable[InvoiceTax] | None = None) -> str:
    """As the client reads it."""
    return stated.sentence(invoice.currency) if (stated := national_tax_of(invoice, taxes)) else ""


def fix_national_tax(document: Invoice, issued_on: date) -> None:
    """Sets what a document that is being issued will state. The caller saves it."""
    if document.corrects:
        stated, currency = _credited(document, document.corrects), ""
    else:
        national, taxes = NationalTaxes(document.firm, issued_on), list(document.taxes.all())
        stated = national.of(document, taxes)
        currency = national.currency if not stated and national.is_missing(document, taxes) else ""
    if stated and abs(stated.money.amount) >= MAX_AMOUNT:
        raise Invalid(f"Its tax in {stated.money.code} is too large. Check the exchange rate.")
    document.tax_currency = stated.money.code if stated else currency
    document.national_tax = stated.money.amount if stated else None
    document.tax_exchange_rate, document.tax_exchange_date = stated[1:] if stated else (None, None)


def _credited(note: Invoice, invoice: Invoice) -> NationalTax | None:
    """At the invoice's rate, and rounded on the running sum, so that all its credits cancel it exactly."""
    if not (original := _frozen(invoice)) or not vat_in(note.taxes.all()):
        return None
    currency, notes = original.money.code, invoice.credit_notes.all()
    so_far = vat_in(InvoiceTax.objects.filter(firm=invoice.firm_id, invoice__in=notes))
    earlier = notes.aggregate(sum=Sum("national_tax", default=ZERO))["sum"]
    return original._replace(money=Money(multiply(so_far, original.rate, currency) - earlier, currency))


def _frozen(invoice: Invoice) -> NationalTax | None:
    if invoice.national_tax is None or invoice.tax_exchange_rate is None:
        return None
    money = Money(round_money(invoice.national_tax, invoice.tax_currency), invoice.tax_currency)
    return NationalTax(money, trim(invoice.tax_exchange_rate, 0), invoice.tax_exchange_date)
