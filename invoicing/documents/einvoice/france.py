"""What France's rules for e-invoices (AFNOR XP Z12-012) add to the standard."""

import re
from decimal import Decimal

from django.utils.translation import gettext as _

from invoicing.documents.einvoice.identifiers import (
    FRENCH,
    FRENCH_ADDRESS,
    Identifier,
    any_address_of,
    network_address_of,
    registration_of,
)
from invoicing.invoices.parties import PartyDetails

SERVICES, SERVICES_AFTER_DEPOSIT = "S1", "S4"
QUANTITY_PLACES = 4
_VAT_RATES = "0 0.9 1.05 1.75 2.1 5.5 7 8.5 9.2 9.6 10 13 19.6 20 20.6"
VAT_RATES = frozenset(map(Decimal, _VAT_RATES.split()))
NUMBER = re.compile(r"[A-Za-z0-9+_/-]{0,35}")
# The rules join all notes with "#", and then look for these codes between two of those.
_CODE_IN_TEXT = re.compile(r"(?:(?<=#)|^)(AAB|BAR|PMD|PMT|TXD)(?=#|$)")


def mentions() -> dict[str, str]:
    """By subject code. They are the terms that the law sets where no others were agreed."""
    return {
        "PMD": _("Late payment bears interest at the ECB's refinancing rate plus 10 percentage points."),
        "PMT": _("Late payment incurs a fixed charge of 40 euros for recovery costs."),
        "AAB": _("There is no discount for early payment."),
    }


def coded_notes(buyer: PartyDetails) -> dict[str, str]:
    return mentions() | {"BAR": "B2B" if buyer.country in FRENCH else "B2BINT"}


def without_codes(note: str) -> str:
    return _CODE_IN_TEXT.sub(r"\1.", note)


def address_of(party: PartyDetails) -> Identifier | None:
    """The national directory lists each French company under its SIREN, to which it may add a suffix."""
    siren = party.country in FRENCH and registration_of(party)
    if not siren:
        return any_address_of(party)
    typed = network_address_of(party)
    return typed if typed and typed.scheme == FRENCH_ADDRESS else Identifier(FRENCH_ADDRESS, siren.value)
