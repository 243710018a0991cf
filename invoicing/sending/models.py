from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q, QuerySet
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from invoicing.invoices.models import Invoice
from invup.accounts.links import absolute
from invup.columns import NAME_LENGTH, SortKeyField
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats
from rates.models import Client

SUBJECT_LENGTH = 200
MESSAGE_LENGTH = 5000
FAULT_LENGTH = 300


class Contact(FirmModel):
    """A person or a department at a client."""

    client = FirmKey(Client, models.CASCADE, related_name="+")
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    sort_name = SortKeyField(db_collation="C", editable=False)
    email = models.EmailField(blank=True)
    title = models.CharField("job title", max_length=NAME_LENGTH, blank=True)
    phone = models.CharField(max_length=100, blank=True)
    note = models.CharField(max_length=500, blank=True)
    gets_invoices = models.BooleanField(default=False)
    gets_copies = models.BooleanField(default=False)
    gets_reminders = models.BooleanField(default=False)

    class Meta:
        ordering = ["sort_name", "id"]
        indexes = [models.Index(fields=["firm", "client"], name="contact_by_client")]
        constraints = [
            models.UniqueConstraint(
                "firm", "client", Lower("email"), condition=~Q(email=""), name="contact_address_once"
            ),
            models.CheckConstraint(
                condition=~Q(email="")
                | ~Q(name="") & Q(gets_invoices=False, gets_copies=False, gets_reminders=False),
                name="contact_has_an_address_or_a_name_and_no_mail",
            ),
        ]

    def __str__(self) -> str:
        return self.name or self.email


class MailedStatement(FirmModel):
    """A client's statement as it was when it was queued, so that every recipient gets the same."""

    client = FirmKey(Client, related_name="+")
    date_from = models.DateField()
    date_to = models.DateField()
    pdf = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["firm", "client"], name="mailed_statement_by_client")]

    def __str__(self) -> str:
        return (
            f"the statement of {self.client} for {formats.day(self.date_from)} to {formats.day(self.date_to)}"
        )

    @property
    def file_name(self) -> str:
        return f"statement-{self.date_from}-{self.date_to}.pdf"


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

    invoice = FirmKey(Invoice, null=True, blank=True, related_name="deliveries")
    statement = FirmKey(MailedStatement, null=True, blank=True, related_name="deliveries")
    # Shared by the recipients of one mail. It comes with the form, so that submitting twice sends once.
    request_key = models.UUIDField()
    recipient = models.EmailField()
    is_copy = models.BooleanField(default=False, db_default=False)
    # Whose address it was. No key, as it also tells that a contact has since been removed.
    contact_id = models.BigIntegerField(null=True, blank=True)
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
            models.UniqueConstraint(
                fields=["firm", "statement", "recipient"],
                condition=Q(statement__isnull=False),
                name="statement_once_per_recipient",
            ),
            models.CheckConstraint(
                condition=Q(invoice__isnull=False, statement=None)
                | Q(invoice=None, statement__isnull=False, reminder_days=None),
                name="delivery_of_an_invoice_or_a_statement",
            ),
        ]

    @property
    def document(self) -> Invoice | MailedStatement:
        document = self.invoice or self.statement
        assert document
        return document

    def whole_mail(self) -> "QuerySet[Delivery]":
        """This delivery, and those of the same mail to its other recipients."""
        return self.document.deliveries.filter(firm=self.firm_id, request_key=self.request_key).order_by("id")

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
        return f"a reminder of {self.invoice}" if self.is_reminder else str(self.document)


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
