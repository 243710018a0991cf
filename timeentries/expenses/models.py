from typing import ClassVar

import pgtrigger
from django.db import models
from django.db.models import Q

from invup.columns import AMOUNT, Named
from invup.db.money_fields import AmountColumn, HomeCurrencyColumn
from invup.models import Member
from invup.money import RATE_PLACES, MoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import RATE_DIGITS, UNITS_PLACES, Project

CATEGORY_LENGTH = 50
NOTE_LENGTH = 500
UNIT_LENGTH = 20
FILE_NAME_LENGTH = 200
MAX_MARKUP = 1000

_HELD_BY_AN_INVOICE = (
    *("member_id", "project_id", "date", "category", "amount", "currency", "note", "billable"),
    *("markup_percent", "quantity", "unit", "unit_price", "exchange_rate", "exchange_currency"),
)
_MARKUP_IN_RANGE = Q(markup_percent__range=(0, MAX_MARKUP))


class ExpenseCategory(Named, FirmModel):
    """Defaults for expenses of this name. Each expense copies them, so a change here reprices nothing."""

    name = models.CharField(max_length=CATEGORY_LENGTH)
    markup_percent = models.DecimalField("markup", max_digits=6, decimal_places=2, default=0)
    unit = models.CharField(max_length=UNIT_LENGTH, blank=True)
    # In the home currency.
    unit_price = models.DecimalField(
        "price per unit", max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True
    )

    class Meta:
        verbose_name_plural = "expense categories"
        constraints = [
            models.UniqueConstraint(fields=["firm", "sort_name"], name="expense_category_name_once"),
            models.CheckConstraint(condition=_MARKUP_IN_RANGE, name="expense_category_markup_in_range"),
            models.CheckConstraint(
                condition=Q(unit="", unit_price=None)
                | (~Q(unit="") & Q(unit_price__isnull=False, unit_price__gt=0)),
                name="expense_category_unit_has_a_price",
            ),
        ]


class Expense(FirmModel):
    """Money spent on a project. Below zero, a refund."""

    audit_name = "reports.expense"

    project = FirmKey(Project, related_name="expenses")
    # Empty for the firm's own, which belongs to nobody's week and needs no approval.
    member = FirmKey(Member, null=True, blank=True, related_name="expenses")
    date = models.DateField()
    category = models.CharField(max_length=CATEGORY_LENGTH)
    amount = AmountColumn(currency_field_name="currency", **AMOUNT)
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    currency = HomeCurrencyColumn(max_length=3, blank=True)

    # Where the amount is a quantity at a price, as for mileage.
    quantity = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    unit = models.CharField(max_length=UNIT_LENGTH, blank=True, default="")
    unit_price = models.DecimalField(
        "price per unit", max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True
    )

    billable = models.BooleanField(default=False)
    markup_percent = models.DecimalField("markup", max_digits=6, decimal_places=2, default=0)
    # Given by hand: one of `currency` is this many of `exchange_currency`, the project's at that time.
    exchange_rate = models.DecimalField(max_digits=18, decimal_places=UNITS_PLACES, null=True, blank=True)
    exchange_currency = models.CharField(max_length=3, blank=True, default="")

    reimbursable = models.BooleanField("owed back", default=False)
    reimbursed_on = models.DateField("paid back on", null=True, blank=True)

    approved = models.BooleanField(default=True)
    # True exactly while a live link holds the expense.
    invoiced = models.BooleanField(default=False)

    money = MoneyOf("amount")

    # For mypy, which cannot follow django-money's change to the manager.
    objects: ClassVar[models.Manager["Expense"]]
    _default_manager: ClassVar[models.Manager["Expense"]]

    class Meta:
        db_table = "reports_expense"
        indexes = [
            models.Index(fields=["firm", "project", "date"], name="expense_by_project"),
            models.Index(fields=["firm", "member", "date"], name="expense_by_member"),
        ]
        constraints = [
            models.CheckConstraint(condition=~Q(amount=0), name="expense_is_not_zero"),
            models.CheckConstraint(condition=_MARKUP_IN_RANGE, name="expense_markup_in_range"),
            models.CheckConstraint(
                condition=Q(quantity=None, unit="", unit_price=None)
                | (~Q(unit="") & Q(quantity__isnull=False, unit_price__isnull=False)),
                name="expense_quantity_has_unit_and_price",
            ),
            models.CheckConstraint(
                condition=Q(exchange_rate=None, exchange_currency="")
                | (~Q(exchange_currency="") & Q(exchange_rate__isnull=False, exchange_rate__gt=0)),
                name="expense_rate_has_a_currency",
            ),
            models.CheckConstraint(
                condition=Q(reimbursable=False, reimbursed_on=None)
                | Q(reimbursable=True, member__isnull=False),
                name="expense_is_owed_to_a_member",
            ),
        ]
        triggers = [
            pgtrigger.Protect(
                name="invoiced_expense_is_not_deleted",
                operation=pgtrigger.Delete,
                condition=pgtrigger.Q(old__invoiced=True),
            ),
            pgtrigger.Protect(
                name="invoiced_expense_is_not_edited",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.invoiced AND ({}) IS DISTINCT FROM ({})".format(
                        *(
                            ", ".join(f"{row}.{column}" for column in _HELD_BY_AN_INVOICE)
                            for row in ("OLD", "NEW")
                        )
                    )
                ),
            ),
        ]


class Receipt(FirmModel):
    """A photo or a PDF, exactly as it was uploaded."""

    expense = FirmKey(Expense, models.CASCADE, related_name="receipts")
    # Its ending is that of `media_type`.
    file_name = models.CharField(max_length=FILE_NAME_LENGTH)
    # Found from the content.
    media_type = models.CharField(max_length=30)
    size = models.PositiveIntegerField("bytes")
    page_count = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "expense", "sha256"], name="receipt_once_per_expense")
        ]


class ReceiptPage(FirmModel):
    """A small JPEG of a receipt's pixels alone, which is all that an invoice carries."""

    receipt = FirmKey(Receipt, models.CASCADE, related_name="pages")
    number = models.PositiveSmallIntegerField()
    jpeg = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "receipt", "number"], name="receipt_page_once")
        ]
