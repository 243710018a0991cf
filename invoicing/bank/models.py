from django.db import models
from django.db.models import Q

from invoicing.payments.models import Remittance
from invup.columns import AMOUNT
from invup.money import MoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats

SHORT_LENGTH = 200
TEXT_LENGTH = 2000


class Kind(models.TextChoices):
    PAYMENT = "payment", "Payment"
    # The firm's own money, which came back.
    RETURNED = "returned", "Returned transfer"
    # The bank took a payment back.
    REVERSAL = "reversal", "Reversal"


class BankTransaction(FirmModel):
    """A line of a bank statement. It is in the books only through its remittance."""

    kind = models.CharField(max_length=10, choices=Kind)
    booked_on = models.DateField()
    amount = models.DecimalField(**AMOUNT)
    currency = models.CharField(max_length=3)
    account = models.CharField(max_length=SHORT_LENGTH, blank=True)
    party = models.CharField(max_length=SHORT_LENGTH, blank=True)
    party_account = models.CharField(max_length=SHORT_LENGTH, blank=True)
    reference = models.CharField(max_length=SHORT_LENGTH, blank=True)
    text = models.CharField(max_length=TEXT_LENGTH, blank=True)
    end_to_end = models.CharField(max_length=SHORT_LENGTH, blank=True)
    bank_id = models.CharField(max_length=SHORT_LENGTH, blank=True)
    batch_total = models.DecimalField(null=True, blank=True, **AMOUNT)
    format = models.CharField(max_length=10)
    file_name = models.CharField(max_length=SHORT_LENGTH, blank=True)
    imported_at = models.DateTimeField()
    is_set_aside = models.BooleanField(default=False)
    # What a payment was recorded as, or what a reversal reversed.
    remittance = FirmKey(Remittance, null=True, blank=True, related_name="bank_transactions")

    money = MoneyOf("amount")
    # Added by `transactions_of`.
    state: str

    class Meta:
        indexes = [models.Index(fields=["firm", "booked_on"], name="bank_transaction_by_day")]
        constraints = [
            models.CheckConstraint(condition=Q(amount__gt=0), name="bank_transaction_is_above_zero"),
            models.CheckConstraint(
                condition=Q(is_set_aside=False) | Q(remittance=None), name="bank_transaction_has_one_outcome"
            ),
            models.UniqueConstraint(fields=["firm", "remittance", "kind"], name="remittance_is_matched_once"),
        ]

    def __str__(self) -> str:
        noun = self.get_kind_display().lower()
        return f"{noun} of {formats.money(self.money)} ({formats.day(self.booked_on)})"

    @property
    def is_reversal(self) -> bool:
        return self.kind == Kind.REVERSAL
