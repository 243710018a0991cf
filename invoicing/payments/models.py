from decimal import Decimal

import pgtrigger
from django.db import models
from django.db.models import Q

from invoicing.invoices.models import Invoice
from invoicing.invoices.triggers import PAYMENT_UPDATES_INVOICE
from invup.columns import AMOUNT
from invup.money import MoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats

NOTE_LENGTH = 200


class Payment(FirmModel):
    """Money received for an invoice, in its currency. Below zero, money paid back."""

    invoice = FirmKey(Invoice, related_name="payments")
    amount = models.DecimalField(**AMOUNT)
    paid_on = models.DateField("date")
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    # A mistake is reversed, never deleted. It then counts for nothing, on any date.
    reversed_on = models.DateField(null=True, blank=True)
    # Sent with the form, so that submitting twice records one payment.
    request_key = models.UUIDField(null=True, blank=True)

    money = MoneyOf("amount", "invoice.currency")

    class Meta:
        ordering = ["paid_on", "id"]
        indexes = [models.Index(fields=["firm", "invoice"], name="payment_by_invoice")]
        constraints = [
            models.CheckConstraint(condition=~Q(amount=0), name="payment_is_not_zero"),
            models.UniqueConstraint(
                fields=["firm", "invoice", "request_key"], name="payment_once_per_request"
            ),
        ]
        triggers = [
            pgtrigger.Protect(name="payment_is_not_deleted", operation=pgtrigger.Delete),
            pgtrigger.Protect(
                name="payment_is_only_reversed",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.reversed_on IS NOT NULL "
                    "OR to_jsonb(NEW) - 'reversed_on' <> to_jsonb(OLD) - 'reversed_on'"
                ),
            ),
            PAYMENT_UPDATES_INVOICE,
        ]

    def __str__(self) -> str:
        return f"{self.noun} of {formats.money(abs(self.money))} ({formats.day(self.paid_on)})"

    @property
    def noun(self) -> str:
        return "refund" if self.amount < 0 else "payment"

    @property
    def size(self) -> Decimal:
        return abs(self.amount)
