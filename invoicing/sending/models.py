from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from invoicing.invoices.models import Invoice
from invup.accounts.links import absolute
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import Client

SUBJECT_LENGTH = 200
MESSAGE_LENGTH = 5000
FAULT_LENGTH = 300


class DeliveryState(models.TextChoices):
    QUEUED = "queued"
    RETRYING = "retrying"
    SENT = "sent"
    FAILED = "failed"
    CANCELLED = "cancelled"
    # The mail server may have taken it.
    UNKNOWN = "unknown"


class Delivery(FirmModel):
    """A mail on its way to one recipient, as a server can take one address and refuse the next."""

    invoice = FirmKey(Invoice, related_name="deliveries")
    # Shared by the recipients of one mail. It comes with the form, so that submitting twice sends once.
    request_key = models.UUIDField()
    recipient = models.EmailField()
    reply_to = models.EmailField(blank=True)
    subject = models.CharField(max_length=SUBJECT_LENGTH)
    message = models.TextField(max_length=MESSAGE_LENGTH, blank=True)
    # Of a reminder: how many days after the due date it falls.
    reminder_days = models.PositiveSmallIntegerField(null=True, blank=True)
    state = models.CharField(max_length=10, choices=DeliveryState, default=DeliveryState.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    reason = models.CharField(max_length=FAULT_LENGTH, blank=True)
    changed_at = models.DateTimeField(default=timezone.now)
    retry_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "deliveries"
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "invoice", "request_key", "recipient"], name="delivery_once_per_request"
            ),
            models.UniqueConstraint(
                fields=["firm", "invoice", "reminder_days", "recipient"],
                condition=Q(reminder_days__isnull=False),
                name="reminder_once",
            ),
        ]

    @property
    def is_pending(self) -> bool:
        return self.state in (DeliveryState.QUEUED, DeliveryState.RETRYING)

    @property
    def can_be_retried(self) -> bool:
        return self.state in (DeliveryState.FAILED, DeliveryState.UNKNOWN)

    @property
    def may_have_arrived(self) -> bool:
        return self.state in (DeliveryState.SENT, DeliveryState.UNKNOWN)

    @property
    def is_reminder(self) -> bool:
        return self.reminder_days is not None

    @property
    def what(self) -> str:
        return f"a reminder of {self.invoice}" if self.is_reminder else str(self.invoice)


class ClientLink(FirmModel):
    """Whoever holds the token may see the invoice."""

    invoice = FirmKey(Invoice, related_name="+")
    # Not hashed, as the firm copies it again and reminders repeat it. Empty once revoked.
    token = models.CharField(max_length=64, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "invoice"], name="client_link_one_per_invoice"),
            models.UniqueConstraint(fields=["firm", "token"], condition=~Q(token=""), name="token_once"),
        ]

    @property
    def url(self) -> str:
        return absolute(reverse("public_invoice:show", args=[self.firm.slug, self.token]))


class ReminderSettings(FirmModel):
    is_on = models.BooleanField("send reminders", default=False)
    days = ArrayField(models.PositiveSmallIntegerField(), verbose_name="days after the due date")
    message = models.TextField(max_length=MESSAGE_LENGTH, blank=True)
    # When this schedule began. A reminder that would have fallen earlier is never sent.
    since = models.DateField()

    class Meta:
        verbose_name_plural = "reminder settings"
        constraints = [models.UniqueConstraint(fields=["firm"], name="reminder_settings_one_per_firm")]


class ReminderExemption(FirmModel):
    client = FirmKey(Client, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "client"], name="exemption_one_per_client")]
