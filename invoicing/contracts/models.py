from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from invoicing.invoices.models import Invoice
from invoicing.products.models import Calculation, Pricing, Product
from invup.columns import NAME_LENGTH
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import Client
from timeentries.retainers.models import Pool, Scheduled


class Finish(models.TextChoices):
    DRAFT = "draft", "Make a draft"
    ISSUE = "issue", "Issue it"
    SEND = "send", "Issue and send it"


class Contract(Scheduled, FirmModel):
    client = FirmKey(Client, related_name="contracts")
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    currency = models.CharField(max_length=3)
    finish = models.CharField("after a run", max_length=10, choices=Finish, default=Finish.DRAFT)
    paused = models.BooleanField(default=False)
    # Why its last run failed, until one succeeds.
    failure = models.TextField(blank=True)

    class Meta:
        indexes = [models.Index(fields=["firm", "client"], name="contract_by_client")]
        constraints = [
            models.CheckConstraint(condition=Q(ends_on__gte=F("starts_on")), name="contract_days_in_order")
        ]

    def __str__(self) -> str:
        return self.name or f"{self.get_frequency_display()} contract"


# A calculation's own label would mean nothing to the client.
_LINE_NAMES: dict[str, str] = {Calculation.FIXED: "Fee", Calculation.RETAINER: "Retainer"}


class ContractRow(Pricing, FirmModel):
    """A product, which it then follows, or a calculation set directly."""

    contract = FirmKey(Contract, models.CASCADE, related_name="rows")
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    product = FirmKey(Product, null=True, blank=True, related_name="rows")
    quantity = models.DecimalField(max_digits=13, decimal_places=4, default=Decimal(1))
    pool = FirmKey(Pool, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["position", "id"]
        indexes = [models.Index(fields=["firm", "contract"], name="row_by_contract")]
        constraints = [
            models.CheckConstraint(
                condition=Q(product__isnull=False, calculation="") | (Q(product=None) & ~Q(calculation="")),
                name="row_is_a_product_or_a_calculation",
            )
        ]

    def __str__(self) -> str:
        return self.name or (self.product.name if self.product else self.get_calculation_display())

    @property
    def line_name(self) -> str:
        return str(self) if self.name or self.product else _LINE_NAMES.get(self.calculation, "Time worked")

    @property
    def pricing(self) -> Pricing:
        return self.product or self

    @property
    def projects_billed(self) -> list[int]:
        """A product's row can name its own projects, as those belong to one client."""
        return self.project_ids or self.pricing.project_ids


class RunOutcome(models.TextChoices):
    BILLED = "billed"
    NOTHING = "nothing", "Nothing to bill"
    SKIPPED = "skipped"


class Run(FirmModel):
    """A period that has been dealt with. It outlives a deleted draft, so that none is made again unasked."""

    contract = FirmKey(Contract, related_name="runs")
    period_start = models.DateField()
    period_end = models.DateField()
    # Bills further time of a period that already had its run, and no fees.
    is_extra = models.BooleanField(default=False)
    outcome = models.CharField(max_length=10, choices=RunOutcome)
    invoice = FirmKey(Invoice, models.SET_NULL, null=True, blank=True, related_name="runs")
    # What someone should know: who billed nothing, or why the invoice was not issued or sent.
    note = models.TextField(blank=True)
    ran_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["firm", "invoice"], name="run_by_invoice")]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "contract", "period_start"],
                condition=Q(is_extra=False),
                name="period_runs_once",
            )
        ]
