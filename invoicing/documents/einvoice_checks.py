"""What keeps an invoice from being an EN 16931 e-invoice."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, Q

from invoicing.defaults.models import TaxCategory
from invoicing.documents.pdf import MAX_LINES
from invoicing.documents.text import one_line
from invoicing.invoices.letterhead import Letterhead
from invoicing.invoices.models import Invoice
from invoicing.invoices.parties import PartyDetails
from invup.money import decimal_places

# Countries whose VAT numbers may begin with something other than their own code.
_OTHER_PREFIX = {"GR": "EL", "GB": "XI", "MC": "FR"}
# The standard's rules take a lower rate for zero, and then allow no tax.
_LOWEST_PERCENT = Decimal("0.5")
# Current in ISO 4217, but missing from the standard's copy of it.
_NOT_LISTED = ("STN", "XAD")


class Gap(NamedTuple):
    message: str
    # What to edit, if anything would help: "seller", "buyer" or "taxes".
    fix: str = ""


TOO_MANY_LINES = Gap(f"It has over {MAX_LINES:,} lines. The PDF prints that many, and sums the rest.")


def vat_number_of(party: PartyDetails) -> str:
    """The tax ID, if it has the country prefix that makes it a VAT number."""
    from stdnum import vatin

    compact = "".join(filter(str.isalnum, party.tax_id)).upper()
    own_prefix = party.country != "XK" and compact[:2] in (party.country, _OTHER_PREFIX.get(party.country))
    foreign = compact[:2] not in ("EU", "IM", "XK") and compact[:2].isalpha() and vatin.is_valid(compact)
    return compact if compact.isascii() and (own_prefix or foreign) else ""


def gaps_in(invoice: Invoice, letterhead: Letterhead) -> list[Gap]:
    taxes = list(invoice.taxes.values("category", "percent"))
    return [*_in_parties(letterhead, taxes), *_in_figures(invoice, taxes)]


def _in_parties(letterhead: Letterhead, taxes: list[Any]) -> list[Gap]:
    seller, buyer = letterhead.seller, letterhead.buyer
    reverse_charge = any(tax["category"] == TaxCategory.REVERSE_CHARGE for tax in taxes)
    checks = [
        (one_line(seller.formal_name), Gap("Your firm's name is blank.", "seller")),
        (seller.country, Gap("Your firm's country is missing.", "seller")),
        (one_line(seller.tax_id), Gap("Your firm's tax ID is missing.", "seller")),
        (one_line(buyer.formal_name), Gap("The client's name is blank.", "buyer")),
        (buyer.country, Gap("The client's country is missing.", "buyer")),
        (
            not reverse_charge or vat_number_of(buyer),
            Gap("Reverse charge needs the client's VAT number, with its country prefix.", "buyer"),
        ),
    ]
    return [gap for present, gap in checks if not present]


def _in_figures(invoice: Invoice, taxes: list[Any]) -> list[Gap]:
    lines = invoice.lines.aggregate(
        all=Count("id"),
        untaxed=Count("id", filter=Q(tax1=None, tax2=None)),
        taxed_twice=Count("id", filter=Q(tax1__isnull=False, tax2__isnull=False)),
    )
    currency = invoice.currency
    checks = [
        (lines["taxed_twice"], Gap("A line has two taxes, and the standard allows one.", "taxes")),
        (
            0 < lines["untaxed"] < lines["all"],
            Gap("Only some lines have a tax. The others need one too, such as an exempt one.", "taxes"),
        ),
        (
            any(0 < tax["percent"] < _LOWEST_PERCENT for tax in taxes),
            Gap("A tax is below half a percent, which the standard's rules refuse.", "taxes"),
        ),
        (
            decimal_places(currency) > 2,
            Gap(f"Amounts in {currency} have more than the two decimals that the standard allows."),
        ),
        (not _is_listed(currency), Gap(f"{currency} is not among the standard's currencies.")),
        (lines["all"] > MAX_LINES, TOO_MANY_LINES),
    ]
    return [gap for found, gap in checks if found]


def _is_listed(currency: str) -> bool:
    from iso4217 import Currency

    return currency not in _NOT_LISTED and any(known.code == currency for known in Currency)
