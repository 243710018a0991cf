"""An invoice in a foreign currency states its VAT in the currency that the firm declares it in."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from invoicing.invoices.models import Invoice
from invup.money import Money, trim


class NationalTax(NamedTuple):
    """The VAT, without any withholding. One of the invoice's currency is worth `rate` of the national one."""

    money: Money
    rate: Decimal
    # Empty for a rate that someone typed.
    day: date | None


def national_tax_of(invoice: Invoice) -> NationalTax | None:
    """As it was frozen at issue. None if the invoice states none."""
    if invoice.national_tax is None or invoice.tax_exchange_rate is None:
        return None
    money = Money(invoice.national_tax, invoice.tax_currency)
    return NationalTax(money, trim(invoice.tax_exchange_rate, 0), invoice.tax_exchange_date)
