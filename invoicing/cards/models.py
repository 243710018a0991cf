from datetime import datetime, timedelta
from uuid import uuid4

import pgtrigger
from django.db import models
from django.db.models import Q

from invoicing.invoices.models import Invoice
from invoicing.payments.models import Remittance
from invup.columns import AMOUNT
from invup.money import MoneyOf
from invup.tenancy.models import FirmKey, FirmModel

# How long Stripe's page takes a payment. It is short, as the invoice may be paid or voided meanwhile.
LIFETIME = timedelta(hours=1)


class CardSettings(FirmModel):
    """The firm's Stripe account. Without this row, the firm takes no cards."""

    is_on = models.BooleanField(default=True)
    # Both are encrypted. The export of a firm's data leaves out a column whose name ends in `_secret`.
    api_secret = models.TextField()
    webhook_secret = models.TextField()
    is_test = models.BooleanField()
    # Empty until Stripe has been asked.
    key_works = models.BooleanField(null=True, blank=True)
    # When an event last came that was signed with `webhook_secret`.
    heard_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "card settings"
        constraints = [models.UniqueConstraint(fields=["firm"], name="card_settings_one_per_firm")]


class CardState(models.TextChoices):
    """A payment only moves down this list, so news that is late or repeated changes nothing."""

    NEW = "new", "Starting"
    NOT_STARTED = "not_started", "Could not start"
    OPEN = "open", "On Stripe's page"
    PROCESSING = "processing", "On its way"
    EXPIRED = "expired", "Not completed"
    FAILED = "failed", "Failed"
    PAID = "paid", "Paid"

    def follows(self, other: str) -> bool:
        return CardState.values.index(self) > CardState.values.index(other)


# Money may still come of these.
UNSETTLED = (CardState.OPEN, CardState.PROCESSING)


class CardPayment(FirmModel):
    """One try at paying an invoice, which is one Checkout Session at Stripe."""

    invoice = FirmKey(Invoice, related_name="card_payments")
    # Names it to Stripe, as the idempotency key and in the session's metadata, and in the return address.
    key = models.UUIDField(default=uuid4)
    # What was asked for, in the invoice's currency.
    amount = models.DecimalField(**AMOUNT)
    started_at = models.DateTimeField()
    is_test = models.BooleanField()
    state = models.CharField(max_length=20, choices=CardState, default=CardState.NEW)
    session_id = models.CharField(max_length=255, blank=True)
    # Stripe's PaymentIntent, by which its dashboard finds the payment.
    intent_id = models.CharField(max_length=255, blank=True)
    remittance = FirmKey(Remittance, null=True, blank=True, related_name="+")

    money = MoneyOf("amount", "invoice.currency")

    class Meta:
        indexes = [models.Index(fields=["firm", "invoice"], name="card_payment_by_invoice")]
        constraints = [
            models.UniqueConstraint(fields=["firm", "key"], name="card_payment_key_once"),
            models.UniqueConstraint(fields=["firm", "remittance"], name="card_payment_one_per_remittance"),
            models.CheckConstraint(
                condition=Q(state=CardState.PAID, is_test=False, remittance__isnull=False)
                | ~Q(state=CardState.PAID, is_test=False) & Q(remittance=None),
                name="card_payment_is_recorded_when_paid",
            ),
        ]
        triggers = [
            pgtrigger.Protect(
                name="paid_card_payment_is_final",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__state="paid"),
            )
        ]

    @property
    def expires_at(self) -> datetime:
        return self.started_at + LIFETIME
