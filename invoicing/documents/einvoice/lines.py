"""An invoice's lines in the business terms of EN 16931."""

from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from invoicing.documents.einvoice import france
from invoicing.documents.einvoice.profiles import Profile
from invoicing.documents.text import one_line, printable
from invoicing.invoices.models import Line
from invoicing.rules.lines import Unit
from invup.money import decimal_places, round_money, round_to, trim
from invup.text.strings import shorten

_UNIT_CODES = {Unit.HOUR: "HUR", Unit.DAY: "DAY", Unit.PIECE: "C62"}
# Recipients keep a name in a short column, and a description in a long one.
_NAME_LENGTH = 255


class Vat(NamedTuple):
    """The standard knows a tax by these alone, so two of a firm's taxes can be one."""

    category: str
    percent: str | None


def amount_text(amount: Decimal, currency: str) -> str:
    return f"{round_money(amount, currency):f}"


def line_terms(number: int, line: Line, vat: Vat, currency: str, profile: str) -> dict[str, Any]:
    # A price may not be negative, but a quantity may.
    quantity, price = -line.quantity if line.unit_price < 0 else line.quantity, abs(line.unit_price)
    if profile == Profile.FRANCE:
        quantity = round_to(Fraction(quantity), france.QUANTITY_PLACES)
    name, description = _split(line.name)
    return {
        "BT-126": str(number),
        "BT-127-00": [{"BT-127": line.conversion_note}] if line.conversion else [],
        "BT-129": f"{trim(quantity, 0):f}",
        "BT-130": _UNIT_CODES[Unit(line.unit)],
        "BT-131": amount_text(line.amount, currency),
        "BT-146": f"{trim(price, decimal_places(currency)):f}",
        "BT-151": vat.category,
        "BT-152": vat.percent,
        "BT-153": name or _("Line {number}").format(number=number),
        "BT-154": description,
        **({} if profile == Profile.EN16931 else _rounding(line.amount, quantity, price)),
    }


def _split(text: str) -> tuple[str, str]:
    """A narrative's first line is its name."""
    first, _break, rest = printable(text).partition("\n")
    name = one_line(first)
    return (name, rest) if len(name) <= _NAME_LENGTH else (shorten(name, _NAME_LENGTH), text)


def _rounding(amount: Decimal, quantity: Decimal, price: Decimal) -> dict[str, Any]:
    """The profiles multiply a line out to the hundredth, which whole yen or a shortened quantity can miss."""
    gap = Fraction(amount) - Fraction(quantity) * Fraction(price)
    if abs(gap) < Fraction(1, 100):
        return {}
    adjustment = {"amount": f"{round_to(abs(gap), 2):f}", "reason": _("Rounding")}
    return {"BG-28" if gap > 0 else "BG-27": [adjustment]}
