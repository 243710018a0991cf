"""What `kit.typ` needs for any document: its paper, look, logo and parties."""

from dataclasses import asdict
from typing import Any

from invoicing.defaults.models import Logo
from invoicing.documents.colours import palette
from invoicing.documents.text import one_line
from invoicing.invoices.letterhead import Letterhead

_FOOTER_LINES = 6


def look_of(letterhead: Letterhead) -> dict[str, Any]:
    return {
        "look": asdict(letterhead.look),
        "has_accent": letterhead.look.has_accent,
        "colours": palette(letterhead.look.accent),
        "legal_footer": _fitted(letterhead.legal_footer),
        "countries": [letterhead.buyer.country, letterhead.seller.country, letterhead.locale[-2:]],
    }


def _fitted(footer: str) -> str:
    """It is on every page, so many short lines are run together."""
    lines = [line for line in map(one_line, footer.splitlines()) if line]
    return ("\n" if len(lines) <= _FOOTER_LINES else " · ").join(lines)


def logo_of(firm_id: int, letterhead: Letterhead) -> dict[str, bytes]:
    if not letterhead.logo_id:
        return {}
    return {"logo.png": bytes(Logo.objects.get(firm=firm_id, pk=letterhead.logo_id).png)}
