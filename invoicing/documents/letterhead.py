"""What `kit.typ` needs for any document: its paper, look, logo and parties."""

from dataclasses import asdict
from typing import Any

from invoicing.defaults.models import Logo
from invoicing.documents.colours import palette
from invoicing.invoices.letterhead import Letterhead


def look_of(letterhead: Letterhead) -> dict[str, Any]:
    return {
        "look": asdict(letterhead.look),
        "has_accent": letterhead.look.has_accent,
        "colours": palette(letterhead.look.accent),
        "countries": [letterhead.buyer.country, letterhead.seller.country, letterhead.locale[-2:]],
    }


def logo_of(firm_id: int, letterhead: Letterhead) -> dict[str, bytes]:
    if not letterhead.logo_id:
        return {}
    return {"logo.png": bytes(Logo.objects.get(firm=firm_id, pk=letterhead.logo_id).png)}
