from decimal import Decimal

from django.db import models

from invoicing.defaults.models import Taxed
from invoicing.rules.grouping import Grouping
from invup.columns import Named
from invup.money import RATE_PLACES
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import RATE_DIGITS
from timeentries.retainers.models import Narrowed


class Calculation(models.TextChoices):
    TIME = "time", "Time at its own rates"
    MEMBER_RATE = "member_rate", "Time at members' base rates"
    HOURLY = "hourly", "Time at one price"
    FIXED = "fixed", "Fixed price"
    RETAINER = "retainer", "Retainer"


class BillBy(models.TextChoices):
    ALL = "all", "All time"
    APPROVED = "approved", "Approved time"
    FINISHED_TASKS = "finished_tasks", "Finished tasks' time"


class Pricing(Narrowed, Taxed):
    """How a period's line is worked out. `USES` says which fields each calculation has."""

    calculation = models.CharField(max_length=20, choices=Calculation, blank=True)
    # For an hour, for a piece, or a retainer's fee.
    price = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)
    grouping = models.CharField(
        max_length=10, choices=[(each.value, each.value) for each in Grouping], default=Grouping.PROJECT.value
    )
    billable_only = models.BooleanField(default=True)
    minimum_seconds = models.PositiveIntegerField("minimum time", null=True, blank=True)
    bill_by = models.CharField(max_length=20, choices=BillBy, default=BillBy.APPROVED)
    included_seconds = models.PositiveIntegerField("hours included", null=True, blank=True)
    carry_over = models.BooleanField(default=False)
    hard_block = models.BooleanField(default=False)
    overage_rate = models.DecimalField(
        max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True
    )
    # Otherwise the line carries the client's default taxes.
    has_own_taxes = models.BooleanField(default=False)

    class Meta:
        abstract = True

    @property
    def has_fee(self) -> bool:
        return self.calculation in (Calculation.FIXED, Calculation.RETAINER)

    @property
    def counts_time(self) -> bool:
        """A retainer's time is counted by its pool instead."""
        return not self.has_fee


_FILTERS = ("project_ids", "topic_ids")
_COUNTS_TIME = (*_FILTERS, "billable_only", "minimum_seconds", "bill_by")
USES: dict[str, tuple[str, ...]] = {
    Calculation.TIME: (*_COUNTS_TIME, "grouping"),
    Calculation.MEMBER_RATE: _COUNTS_TIME,
    Calculation.HOURLY: (*_COUNTS_TIME, "price"),
    Calculation.FIXED: ("price",),
    Calculation.RETAINER: (
        *_FILTERS,
        "price",
        "included_seconds",
        "carry_over",
        "hard_block",
        "overage_rate",
    ),
}
OPTIONS = tuple(dict.fromkeys(name for names in USES.values() for name in names))


class Product(Named, Pricing, FirmModel):
    # Of its prices. A product without any suits every currency.
    currency = models.CharField(max_length=3)
    archived = models.BooleanField(default=False)


class DatedTerms(models.Model):
    """Terms that later ones replaced. They hold before `until`, back to the terms before them."""

    until = models.DateField()
    calculation = models.CharField(max_length=20, choices=Calculation, blank=True)
    price = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)
    quantity = models.DecimalField(max_digits=13, decimal_places=4, default=Decimal(1))
    minimum_seconds = models.PositiveIntegerField(null=True, blank=True)
    included_seconds = models.PositiveIntegerField(null=True, blank=True)
    carry_over = models.BooleanField(default=False)
    overage_rate = models.DecimalField(
        max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True
    )

    class Meta:
        abstract = True


class EarlierProductTerms(DatedTerms, FirmModel):
    """For rows that take the product up later. Each row keeps its own copy, in its contract's periods."""

    product = FirmKey(Product, models.CASCADE, related_name="earlier_terms")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "product", "until"], name="product_terms_end_once")
        ]
