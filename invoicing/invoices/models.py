from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.utils import timezone

from invoicing.invoices import triggers
from invoicing.invoices.parties import PartyDetails
from invoicing.wizard.lines import MAX_QUANTITY_PLACES, Unit
from invup.money import RATE_PLACES, ZERO, value_of
from invup.tenancy.models import FirmKey, FirmModel
from rates.chain import Source
from rates.models import RATE_DIGITS, Client
from timeentries.models import Entry

AMOUNT_DIGITS = 20
MAX_AMOUNT = Decimal(10**13)
LINE_NAME_LENGTH = 500
NOTES_LENGTH = 5000


class Status(models.TextChoices):
    DRAFT = "draft"
    ISSUED = "issued"
    VOID = "void"


class NumberSeries(FirmModel):
    """A locked row, unlike a sequence, gives its number back on rollback."""

    next_number = models.PositiveIntegerField(default=1)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm"], name="series_one_per_firm")]


class Invoice(FirmModel):
    client = FirmKey(Client, related_name="invoices")
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    number = models.CharField(max_length=50, blank=True)
    currency = models.CharField(max_length=3)
    created_at = models.DateTimeField(default=timezone.now)
    # Sent with the form that creates the invoice, so that submitting twice creates one.
    request_key = models.UUIDField(null=True, blank=True)
    grouping = models.CharField(max_length=10, blank=True)
    period_start = models.DateField(null=True, blank=True)
    period_end = models.DateField(null=True, blank=True)
    issued_on = models.DateField(null=True, blank=True)
    due_on = models.DateField(null=True, blank=True)
    notes = models.TextField(blank=True, max_length=NOTES_LENGTH)
    # Copied at issue.
    seller = models.JSONField(default=dict, blank=True)
    buyer = models.JSONField(default=dict, blank=True)
    subtotal = models.DecimalField(max_digits=AMOUNT_DIGITS, decimal_places=RATE_PLACES, default=ZERO)
    total = models.DecimalField(max_digits=AMOUNT_DIGITS, decimal_places=RATE_PLACES, default=ZERO)
    voided_on = models.DateField(null=True, blank=True)
    void_reason = models.CharField(max_length=500, blank=True)

    class Meta:
        indexes = [models.Index(fields=["firm", "client"], name="invoice_by_client")]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "number"], condition=~Q(number=""), name="invoice_number_once"
            ),
            models.UniqueConstraint(fields=["firm", "request_key"], name="invoice_once_per_request"),
            models.CheckConstraint(
                condition=Q(status=Status.DRAFT, number="")
                | (Q(status__in=[Status.ISSUED, Status.VOID], issued_on__isnull=False) & ~Q(number="")),
                name="invoice_is_numbered_when_issued",
            ),
        ]
        triggers = triggers.INVOICE

    def __str__(self) -> str:
        return f"Invoice {self.number}" if self.number else f"Draft #{self.pk}"

    @property
    def is_draft(self) -> bool:
        return self.status == Status.DRAFT

    @property
    def seller_details(self) -> PartyDetails:
        return PartyDetails.of(self.firm) if self.is_draft else PartyDetails(**self.seller)

    @property
    def buyer_details(self) -> PartyDetails:
        return PartyDetails.of(self.client) if self.is_draft else PartyDetails(**self.buyer)


class Line(FirmModel):
    invoice = FirmKey(Invoice, models.CASCADE, related_name="lines")
    position = models.PositiveIntegerField()
    name = models.CharField(max_length=LINE_NAME_LENGTH)
    quantity = models.DecimalField(max_digits=AMOUNT_DIGITS, decimal_places=MAX_QUANTITY_PLACES)
    unit = models.CharField(max_length=10, choices=[(unit.value, unit.value) for unit in Unit])
    unit_price = models.DecimalField(max_digits=AMOUNT_DIGITS, decimal_places=RATE_PLACES)
    amount = models.DecimalField(max_digits=AMOUNT_DIGITS, decimal_places=RATE_PLACES)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "invoice", "position"], name="line_position_once")
        ]
        triggers = triggers.PART_OF_INVOICE

    @property
    def quantity_places(self) -> int:
        """The fewest decimals to show: 12.50 hours, but 1 piece."""
        return 2 if self.unit == Unit.HOUR else 0


class Link(FirmModel):
    """An entry as a line billed it. It keeps its own copy, as a released entry can be changed or deleted."""

    # The line's composite key already vouches for the firm, and each key slows a large invoice.
    firm = models.ForeignKey(
        "invup.Firm", models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    line = FirmKey(Line, models.CASCADE, related_name="links")
    entry = FirmKey(Entry, models.SET_NULL, null=True, related_name="links")
    date = models.DateField()
    member_name = models.TextField()
    project_name = models.TextField()
    description = models.TextField(blank=True)
    seconds = models.PositiveIntegerField()
    rate = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES)
    source = models.CharField(max_length=30)
    currency = models.CharField(max_length=3)
    is_rebill = models.BooleanField(db_default=False)
    released = models.BooleanField(db_default=False)

    class Meta:
        indexes = [
            models.Index(fields=["firm", "line"], name="link_by_line"),
            models.Index(fields=["firm", "entry"], name="link_by_entry"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "entry"],
                condition=Q(released=False, is_rebill=False),
                name="entry_billed_once",
            )
        ]
        triggers = triggers.LINK

    @property
    def source_label(self) -> str:
        return Source(self.source).label

    @property
    def amount(self) -> Decimal:
        return value_of(self.seconds, self.rate, self.currency)
