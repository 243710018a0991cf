from dataclasses import dataclass, fields
from typing import Any

from babel import Locale

# Where the postal code follows the city.
_CITY_FIRST = frozenset({"", "AU", "CA", "GB", "IE", "IN", "NZ", "SG", "US", "ZA"})


@dataclass(frozen=True)
class PartyDetails:
    """A firm or client as an invoice names it."""

    name: str
    legal_name: str = ""
    email: str = ""
    address_line1: str = ""
    address_line2: str = ""
    city: str = ""
    region: str = ""
    postal_code: str = ""
    country: str = ""
    tax_id: str = ""

    @classmethod
    def of(cls, party: Any) -> "PartyDetails":
        return cls(**{field.name: getattr(party, field.name) for field in fields(cls)})

    @property
    def formal_name(self) -> str:
        return self.legal_name or self.name

    @property
    def address_lines(self) -> list[str]:
        if self.country in _CITY_FIRST:
            towns = [", ".join(filter(None, [self.city, f"{self.region} {self.postal_code}".strip()]))]
            towns = towns if self.region else [f"{self.city} {self.postal_code}".strip()]
        else:
            towns = [f"{self.postal_code} {self.city}".strip(), self.region]
        country = Locale("en").territories.get(self.country, self.country)
        return [line for line in (self.address_line1, self.address_line2, *towns, country) if line]
