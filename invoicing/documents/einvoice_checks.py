"""What keeps an invoice from being an e-invoice in its client's profile."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import Count, Q

from invoicing.defaults.models import TaxCategory
from invoicing.documents.einvoice.currencies import MAX_DECIMALS, is_listed
from invoicing.documents.einvoice.gaps import Gap
from invoicing.documents.einvoice.identifiers import vat_number_of
from invoicing.documents.einvoice.profile_checks import gaps_for_profile
from invoicing.documents.pdf import MAX_LINES
from invoicing.documents.text import one_line
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.models import Invoice, InvoiceTax
from invup.money import decimal_places

__all__ = ["TOO_MANY_LINES", "Gap", "gaps_in"]

# The standard's rules take a lower rate for zero, and then allow no tax.
_LOWEST_PERCENT = Decimal("0.5")

TOO_MANY_LINES = Gap(f"It has over {MAX_LINES:,} lines. The PDF prints that many, and sums the rest.")


def gaps_in(invoice: Invoice, letterhead: Letterhead) -> list[Gap]:
    vats = list(invoice.taxes.filter(withholding=False))
    return [
        *_in_parties(letterhead, vats),
        *gaps_for_profile(invoice, letterhead, vats),
        *_in_figures(invoice, vats),
    ]


def _in_parties(letterhead: Letterhead, vats: Sequence[InvoiceTax]) -> list[Gap]:
    seller, buyer = letterhead.seller, letterhead.buyer
    reverse_charge = any(tax.category == TaxCategory.REVERSE_CHARGE for tax in vats)
    checks = [
        (one_line(seller.formal_name), Gap("Your firm's name is blank.", "seller", "name")),
        (seller.country, Gap("Your firm's country is missing.", "seller", "country")),
        (one_line(seller.tax_id), Gap("Your firm's tax ID is missing.", "seller", "tax_id")),
        (one_line(buyer.formal_name), Gap("The client's name is blank.", "buyer", "name")),
        (buyer.country, Gap("The client's country is missing.", "buyer", "country")),
        (
            not reverse_charge or vat_number_of(buyer),
            Gap("Reverse charge needs the client's VAT number, with its country prefix.", "buyer", "tax_id"),
        ),
    ]
    return [gap for present, gap in checks if not present]


def _in_figures(invoice: Invoice, vats: Sequence[InvoiceTax]) -> list[Gap]:
    first, second = (Q(**{f"{name}__in": [tax.tax_id for tax in vats]}) for name in ("tax1", "tax2"))
    lines = invoice.lines.aggregate(
        all=Count("id"),
        taxed=Count("id", filter=first | second),
        taxed_twice=Count("id", filter=first & second),
    )
    currency = invoice.currency
    checks = [
        (lines["taxed_twice"], Gap("A line has two taxes, and the standard allows one.", "taxes")),
        (
            0 < lines["taxed"] < lines["all"],
            Gap("Only some lines have a tax. The others need one too, such as an exempt one.", "taxes"),
        ),
        (
            any(0 < tax.percent < _LOWEST_PERCENT for tax in vats),
            Gap("A tax is below half a percent, which the standard's rules refuse.", "taxes"),
        ),
        (
            decimal_places(currency) > MAX_DECIMALS,
            Gap(f"Amounts in {currency} have more than the two decimals that the standard allows."),
        ),
        (not is_listed(currency), Gap(f"{currency} is not among the standard's currencies.")),
        (lines["all"] > MAX_LINES, TOO_MANY_LINES),
    ]
    return [gap for found, gap in checks if found]
