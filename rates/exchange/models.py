from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Greatest, Least

from invup import formats
from invup.tenancy.models import FirmModel

UNITS_PLACES = 10
MIN_UNITS = Decimal("0.000001")
MAX_UNITS = Decimal(10_000_000)


def equation(base: str, units: Decimal, currency: str) -> str:
    return f"1 {base} = {formats.number(units)} {currency}"


class Origin(models.TextChoices):
    MANUAL = "manual", "Entered by hand"
    UPLOAD = "upload", "Uploaded"
    FEED = "feed", "Fetched"


class ExchangeRate(FirmModel):
    """On that day, one of `base` is worth `units` of `currency`.

    The ECB's have the euro as their base. One entered by hand is kept as it was typed, because its
    inverse or its cross with the euro would have to be rounded.
    """

    day = models.DateField()
    base = models.CharField(max_length=3)
    currency = models.CharField(max_length=3)
    units = models.DecimalField(max_digits=18, decimal_places=UNITS_PLACES)
    origin = models.CharField(max_length=10, choices=Origin)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "firm",
                "day",
                Least("base", "currency"),
                Greatest("base", "currency"),
                name="exchange_rate_once_per_pair_and_day",
            ),
            models.CheckConstraint(
                condition=Q(units__gte=MIN_UNITS, units__lte=MAX_UNITS) & ~Q(base=F("currency")),
                name="exchange_rate_is_usable",
            ),
        ]

    def __str__(self) -> str:
        return equation(self.base, self.units, self.currency)
