"""A client's account. A `Remittance` is money that moved, and a `Payment` is its part on one invoice."""

from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext, gettext_noop

from invoicing.closed_months.triggers import in_open_months
from invoicing.invoices.models import Invoice
from invoicing.invoices.triggers import PAYMENT_UPDATES_INVOICE, WRITE_OFF_UPDATES_INVOICE
from invoicing.payments import triggers
from invup.columns import AMOUNT
from invup.money import ZERO, Money, MoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats
from rates.models import Client

NOTE_LENGTH = 200
REFERENCE_LENGTH = 200
REASON_LENGTH = 500


class Reversible(models.Model):
    """A mistake is reversed, never deleted. The row counts from its own date to the eve of `counts_until`."""

    reversed_on = models.DateField(null=True, blank=True)
    # Date the books by this, not by `reversed_on`. It is never before the row's own date. For a reversal that
    # the first release stored it is that date, as such a payment counted on no day.
    counts_until = models.DateField(null=True, blank=True)

    class Meta:
        abstract = True


def _reversal_is_dated(noun: str, own_date: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        condition=Q(reversed_on=None, counts_until=None)
        | Q(reversed_on__isnull=False, counts_until__isnull=False, counts_until__gte=F(own_date)),
        name=f"{noun}_reversal_is_dated",
    )


class Method(models.TextChoices):
    """Those that the pages offer. The API takes any other words too."""

    BANK_TRANSFER = "bank_transfer", gettext_noop("Bank transfer")
    CHEQUE = "cheque", gettext_noop("Cheque")
    CARD = "card", gettext_noop("Card")
    CASH = "cash", gettext_noop("Cash")
    DIRECT_DEBIT = "direct_debit", gettext_noop("Direct debit")


class Remittance(Reversible, FirmModel):
    """Money received from a client. Below zero, money paid back. All that reaches the bank is here."""

    client = FirmKey(Client, related_name="remittances")
    currency = models.CharField(max_length=3)
    amount = models.DecimalField(**AMOUNT)
    received_on = models.DateField("date")
    method = models.CharField(max_length=50, blank=True, db_default="", default="")
    reference = models.CharField(max_length=REFERENCE_LENGTH, blank=True, db_default="", default="")
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    # What is on account. A trigger keeps it, so that a constraint can hold it.
    unallocated = models.DecimalField(default=ZERO, **AMOUNT)
    # Of a refund from the account: whose money it pays back. A refund on an invoice has a `Payment` instead.
    refund_of = FirmKey("self", null=True, blank=True, related_name="refunds")
    # Who reported it, such as "bank" or "stripe", and their name for it. Each such pair is recorded once.
    source = models.CharField(max_length=20, blank=True, db_default="", default="")
    external_id = models.CharField("outside ID", max_length=255, blank=True, db_default="", default="")

    money = MoneyOf("amount")
    unallocated_money = MoneyOf("unallocated")

    class Meta:
        ordering = ["received_on", "id"]
        indexes = [
            models.Index(fields=["firm", "client"], name="remittance_by_client"),
            models.Index(
                fields=["firm", "refund_of"],
                condition=Q(refund_of__isnull=False),
                name="refund_by_remittance",
            ),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(amount__gt=0, refund_of=None, unallocated__gte=0, unallocated__lte=F("amount"))
                | Q(amount__lt=0, unallocated__gte=F("amount"), unallocated__lte=0),
                name="allocations_fit_the_remittance",
            ),
            models.CheckConstraint(
                condition=Q(reversed_on=None) | Q(unallocated=0), name="reversed_remittance_pays_nothing"
            ),
            models.UniqueConstraint(
                fields=["firm", "source", "external_id"],
                condition=~Q(external_id=""),
                name="remittance_once_per_outside_id",
            ),
            _reversal_is_dated("remittance", "received_on"),
        ]
        triggers = [*triggers.REMITTANCE, in_open_months("received_on", "counts_until")]

    def __str__(self) -> str:
        return f"{self.noun} of {formats.money(abs(self.money))} ({formats.day(self.received_on)})"

    @property
    def noun(self) -> str:
        return "refund" if self.amount < 0 else "payment"

    @property
    def size(self) -> Money:
        return abs(self.money)

    @property
    def method_label(self) -> str:
        return gettext(Method(self.method).label) if self.method in Method.values else self.method

    @property
    def details(self) -> str:
        """How the client knows it, such as "Cheque 1042"."""
        return f"{self.method_label} {self.reference}".strip()


class PaymentKind(models.TextChoices):
    DIRECT = "direct", "Recorded on the invoice"
    ALLOCATED = "allocated", "Allocated when it was received"
    APPLIED = "applied", "Applied from the account"
    MOVED = "moved", "Moved to the account"


class Payment(Reversible, FirmModel):
    """The part of a remittance that is on one invoice. Below zero, it was refunded or moved off it."""

    invoice = FirmKey(Invoice, related_name="payments")
    remittance = FirmKey(Remittance, blank=True, related_name="payments")
    kind = models.CharField(
        max_length=10, choices=PaymentKind, default=PaymentKind.DIRECT, db_default=PaymentKind.DIRECT.value
    )
    amount = models.DecimalField(**AMOUNT)
    paid_on = models.DateField("date")
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    # Sent with the form, so that submitting twice records one payment.
    request_key = models.UUIDField(null=True, blank=True)

    money = MoneyOf("amount", "invoice.currency")

    class Meta:
        ordering = ["paid_on", "id"]
        indexes = [
            models.Index(fields=["firm", "invoice"], name="payment_by_invoice"),
            models.Index(fields=["firm", "remittance"], name="payment_by_remittance"),
        ]
        constraints = [
            models.CheckConstraint(condition=~Q(amount=0), name="payment_is_not_zero"),
            models.UniqueConstraint(
                fields=["firm", "invoice", "request_key"], name="payment_once_per_request"
            ),
            _reversal_is_dated("payment", "paid_on"),
        ]
        triggers = [*triggers.PAYMENT, PAYMENT_UPDATES_INVOICE, in_open_months("paid_on", "counts_until")]

    def __str__(self) -> str:
        return f"{self.noun} of {formats.money(abs(self.money))} ({formats.day(self.paid_on)})"

    @property
    def noun(self) -> str:
        if self.kind == PaymentKind.MOVED:
            return "move to the account"
        return "refund" if self.amount < 0 else "payment"

    @property
    def size(self) -> Decimal:
        return abs(self.amount)


class WriteOff(Reversible, FirmModel):
    """A part of an invoice's balance, with its tax, that the firm no longer expects."""

    invoice = FirmKey(Invoice, related_name="write_offs")
    amount = models.DecimalField(**AMOUNT)
    date = models.DateField()
    reason = models.CharField(max_length=REASON_LENGTH, blank=True)

    money = MoneyOf("amount", "invoice.currency")

    class Meta:
        ordering = ["date", "id"]
        indexes = [models.Index(fields=["firm", "invoice"], name="write_off_by_invoice")]
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="write_off_is_above_zero"),
            _reversal_is_dated("write_off", "date"),
        ]
        triggers = [
            *triggers.only_reversed("write_off"),
            WRITE_OFF_UPDATES_INVOICE,
            in_open_months("date", "counts_until"),
        ]

    def __str__(self) -> str:
        return f"write-off of {formats.money(self.money)} ({formats.day(self.date)})"
