from dataclasses import dataclass, fields
from typing import Any

from django.utils.translation import gettext

from invup.text.postal import address_lines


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
    registration_number: str = ""
    electronic_address: str = ""
    # Only the firm has these.
    contact_name: str = ""
    phone: str = ""

    @classmethod
    def of(cls, party: Any) -> "PartyDetails":
        return cls(**{field.name: getattr(party, field.name, "") for field in fields(cls)})

    @property
    def formal_name(self) -> str:
        return self.legal_name or self.name

    @property
    def registration_line(self) -> str:
        number = self.registration_number
        return number and gettext("Company number {number}").format(number=number)

    @property
    def address_lines(self) -> list[str]:
        return address_lines(self)
