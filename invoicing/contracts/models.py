from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from invoicing.invoices.models import Invoice, Line
from invoicing.products.models import Calculation, DatedTerms, Pricing, Product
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
    with_items = models.BooleanField("bills milestones and expenses", default=False, db_default=False)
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
    """A product, which it then follows, or a calculation set directly. Its figures are its latest terms."""

    contract = FirmKey(Contract, models.CASCADE, related_name="rows")
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    product = FirmKey(Product, null=True, blank=True, related_name="rows")
    quantity = models.DecimalField(max_digits=13, decimal_places=4, default=Decimal(1))
    pool = FirmKey(Pool, null=True, blank=True, related_name="+")
    # Set when it began to bill time from a later period. It leaves the time before that day alone.
    counts_from = models.DateField(null=True, blank=True)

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
        return self.own_name or self.get_calculation_display()

    @property
    def own_name(self) -> str:
        return self.name or (self.product.name if self.product else "")

    @property
    def line_name(self) -> str:
        return self.own_name or _LINE_NAMES.get(self.calculation, "Time worked")

    @property
    def pricing(self) -> Pricing:
        return self.product or self

    @property
    def projects_billed(self) -> list[int]:
        """A product's row can name its own projects, as those belong to one client."""
        return self.project_ids or self.pricing.project_ids


class EarlierRowTerms(DatedTerms, FirmModel):
    """`until` is the first day of a period. With no calculation, the row was not yet in the contract."""

    contract = FirmKey(Contract, models.CASCADE, related_name="earlier_terms")
    # No key, and a copy of the row's name and own taxes: a removed row's fee is still due for its periods.
    row_id = models.BigIntegerField()
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    tax_ids = ArrayField(models.BigIntegerField(), null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "contract", "row_id", "until"], name="row_terms_end_once")
        ]


class ChargedMinimum(FirmModel):
    """A task's period that a line topped up to the minimum time."""

    contract = FirmKey(Contract, related_name="+")
    line = FirmKey(Line, models.CASCADE, related_name="+")
    period_start = models.DateField()
    # No keys, as each can be deleted while the line stands.
    row_id = models.BigIntegerField()
    project_id = models.BigIntegerField()
    task_id = models.BigIntegerField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["firm", "contract", "period_start"], name="minimum_by_period"),
            models.Index(fields=["firm", "line"], name="minimum_by_line"),
        ]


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
