"""Whether a meeting was called off, or its invitation declined."""

import re
from collections.abc import Collection
from typing import Any

from timeentries.calendars.mending import listed


def _prefix(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{words}) ?(?:: |：)")


# Outlook marks such meetings in their titles alone, in the language of whoever did it.
_CANCELLED = _prefix(
    "Canceled|Cancelled|Abgesagt|Annulée?|Cancelad[ao]|Annullat[ao]|Geannuleerd|Inställ[dt]|Avbokat"
    "|Annulleret|Aflyst|Avlyst|Peruutettu|Anulowan[eo]|Odwołane|Zrušen[oé]|Lemondva|Anulat|İptal [Ee]dildi"
    "|Отменено|Скасовано|キャンセル済み|已取消|취소됨"
)
_DECLINED = _prefix("Declined|Abgelehnt|Refusée?|Rechazad[ao]|Recusad[ao]|Rifiutat[ao]|Geweigerd")


def is_cancelled(event: Any, title: str) -> bool:
    return bool(_CANCELLED.match(title)) or str(event.get("STATUS")).strip().upper() == "CANCELLED"


def is_declined(event: Any, title: str, addresses: Collection[str]) -> bool:
    """`addresses` are the member's own, in lower case."""
    return bool(_DECLINED.match(title)) or any(
        str(guest.params.get("PARTSTAT")).upper() == "DECLINED"
        and str(guest).lower().removeprefix("mailto:") in addresses
        for guest in listed(event, "ATTENDEE")
    )
