"""Rows of an invoice that another program cannot round differently."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from invoicing.exports.documents import THEIR_PLACES, TaxRates
from invoicing.invoices.models import Line
from invoicing.rules.lines import Unit, unit_suffix
from invup.downloads.csv import Row
from invup.money import ZERO, Money, round_to, trim
from invup.text import formats
from invup.text.strings import shorten

_DESCRIPTION_LENGTH = 4000


class Item(NamedTuple):
    """Quantity x price is exactly the amount, and none of the three has more than two decimals."""

    description: str
    quantity: Decimal
    price: Decimal
    rates: TaxRates = ()
    # It invoices a deposit or deducts one, and so is no sale.
    is_deposit: bool = False
    is_withheld: bool = False

    @property
    def amount(self) -> Decimal:
        return round_to(self.quantity * self.price, THEIR_PLACES)


def lump(description: str, amount: Decimal, rates: TaxRates = ()) -> Item:
    return Item(shorten(description, _DESCRIPTION_LENGTH), Decimal(1), round_to(amount, THEIR_PLACES), rates)


def item_of(line: Line, currency: str, rates: TaxRates = (), less: Decimal = ZERO) -> Item:
    """The line's own quantity and price if they can stay; otherwise the description tells them."""
    quantity, price = round_to(line.quantity, THEIR_PLACES), round_to(line.unit_price, THEIR_PLACES)
    unrounded = (quantity, price) == (line.quantity, line.unit_price)
    count = formats.number(line.quantity) + unit_suffix(line.quantity, line.unit)
    if quantity and unrounded and not less and quantity * price == line.amount:
        # Neither program has a column for the unit, and a bare quantity of time reads as hours.
        name = _with_figures(line.name, count if line.unit == Unit.DAY else "")
        return Item(name, trim(quantity, 0), price, rates)
    figures = f"{count} x {formats.price(line.unit_price, currency)}"
    if less:
        figures += f", less {formats.amount(Money(less, currency))} discount"
    return lump(_with_figures(line.name, figures), line.amount - less, rates)


def _with_figures(name: str, figures: str) -> str:
    """A long narrative is what gets cut."""
    ending = figures and f" ({figures})"
    return shorten(name, _DESCRIPTION_LENGTH - len(ending)) + ending


def merged(items: Sequence[Item], rates: TaxRates = ()) -> Item:
    names = "; ".join(item.description for item in items)
    return lump(names, sum((item.amount for item in items), ZERO), rates)


@dataclass(frozen=True)
class Answers:
    """What the other program needs to be told."""

    date_format: str
    # Xero's account code, or QuickBooks' product or service.
    sales: str
    tax_names: Mapping[TaxRates, str]
    # The same for deposits, if the export has any.
    deposits: str = ""
    # Likewise, if any tax is withheld.
    withheld: str = ""

    def day(self, value: date | None) -> str:
        return f"{value:{self.date_format}}"


def in_files(
    name: str, heading: Row, documents: Iterable[Sequence[Row]], *, most_rows: int, most_documents: int
) -> dict[str, list[Row]]:
    """Split to fit an importer's limits, never within a document. The heading counts as a row."""
    files: list[list[Row]] = []
    count = 0
    for rows in documents:
        if not files or count == most_documents or len(files[-1]) + len(rows) > most_rows:
            files.append([heading])
            count = 0
        files[-1].extend(rows)
        count += 1
    if len(files) == 1:
        return {name: files[0]}
    return {f"{name}-part-{number}": rows for number, rows in enumerate(files, start=1)}
