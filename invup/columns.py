"""Columns and abstract models that several apps share."""

from datetime import date
from typing import Any

from django.db import models

from invup.money import RATE_PLACES
from invup.text.strings import sort_key

NAME_LENGTH = 200
AMOUNT_DIGITS = 20
AMOUNT: dict[str, Any] = {"max_digits": AMOUNT_DIGITS, "decimal_places": RATE_PLACES}
EARLIEST_DATE = date(1970, 1, 1)
LATEST_DATE = date(2099, 12, 31)
# For a text column that is added to a table with rows.
OPTIONAL: dict[str, Any] = {"blank": True, "default": "", "db_default": ""}


class Language(models.TextChoices):
    """What a client's documents and mails are written in."""

    ENGLISH = "en", "English"
    GERMAN = "de", "German"
    FRENCH = "fr", "French"
    SPANISH = "es", "Spanish"
    DUTCH = "nl", "Dutch"
    ITALIAN = "it", "Italian"
    PORTUGUESE = "pt", "Portuguese"


class SortKeyField(models.TextField):
    """Follows `name` on `save()` and `bulk_create()`."""

    def pre_save(self, model_instance: Any, add: bool) -> str:
        key = sort_key(model_instance.name)
        setattr(model_instance, self.attname, key)
        return key


class Named(models.Model):
    name = models.CharField(max_length=NAME_LENGTH)
    sort_name = SortKeyField(db_collation="C", editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class Party(models.Model):
    """Who sends or receives an invoice."""

    legal_name = models.CharField(max_length=NAME_LENGTH, blank=True)
    email = models.EmailField(blank=True)
    address_line1 = models.CharField("address", max_length=NAME_LENGTH, blank=True)
    address_line2 = models.CharField("address, second line", max_length=NAME_LENGTH, blank=True)
    city = models.CharField(max_length=100, blank=True)
    region = models.CharField("state or region", max_length=100, blank=True)
    postal_code = models.CharField(max_length=20, blank=True)
    country = models.CharField(max_length=2, blank=True)
    tax_id = models.CharField("tax ID", max_length=50, blank=True)
    registration_number = models.CharField("company number", max_length=50, **OPTIONAL)
    # A scheme and an identifier, such as `0208:0123456749`.
    electronic_address = models.CharField(max_length=NAME_LENGTH, **OPTIONAL)

    class Meta:
        abstract = True


PARTY_FIELDS = [field.name for field in Party._meta.fields]
