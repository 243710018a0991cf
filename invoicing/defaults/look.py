"""How a firm's documents look. The paper size is among its invoice settings."""

from dataclasses import dataclass, fields

from django.core.validators import RegexValidator
from django.db import models
from django.db.models import Q

from invup.models import Firm
from invup.tenancy.models import FirmModel

# The colour of the text, and so no accent at all.
INK = "#1a1f2e"
_COLOUR = RegexValidator(r"\A#[0-9a-fA-F]{6}\Z", "Write it as # and six hexadecimal digits, such as #0f766e.")


@dataclass(frozen=True)
class Look:
    """As a letterhead holds it. The defaults are how an invoice that was issued without one looks."""

    accent: str = INK
    show_position: bool = False
    show_quantity: bool = True
    show_unit_price: bool = True
    show_tax: bool = False
    show_person: bool = True
    show_rate: bool = True

    @property
    def has_accent(self) -> bool:
        return self.accent != INK


class InvoiceLook(FirmModel):
    accent = models.CharField("accent colour", max_length=7, default=INK, validators=[_COLOUR])
    show_position = models.BooleanField("line number column", default=Look.show_position)
    show_quantity = models.BooleanField("quantity column", default=Look.show_quantity)
    show_unit_price = models.BooleanField("unit price column", default=Look.show_unit_price)
    show_tax = models.BooleanField("tax column", default=Look.show_tax)
    show_person = models.BooleanField("person column", default=Look.show_person)
    show_rate = models.BooleanField("rate column", default=Look.show_rate)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm"], name="invoice_look_one_per_firm"),
            models.CheckConstraint(condition=Q(accent__regex="^#[0-9a-f]{6}$"), name="accent_is_a_colour"),
        ]

    @property
    def look(self) -> Look:
        return Look(**{field.name: getattr(self, field.name) for field in fields(Look)})


def stored_look_of(firm: Firm) -> InvoiceLook:
    """Unsaved defaults until the firm changes one."""
    return InvoiceLook.objects.filter(firm=firm).first() or InvoiceLook(firm=firm)
