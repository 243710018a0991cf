from typing import ClassVar

from django.db import models
from django.db.models import Q

from invup.columns import AMOUNT
from invup.db.money_fields import AmountColumn, HomeCurrencyColumn
from invup.money import MoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import Project

CATEGORY_LENGTH = 50
NOTE_LENGTH = 500


class Expense(FirmModel):
    """Money spent on a project, in the home currency. Below zero, a refund."""

    audit_name = "reports.expense"

    project = FirmKey(Project, related_name="expenses")
    date = models.DateField()
    category = models.CharField(max_length=CATEGORY_LENGTH)
    amount = AmountColumn(currency_field_name="currency", **AMOUNT)
    note = models.CharField(max_length=NOTE_LENGTH, blank=True)
    currency = HomeCurrencyColumn(max_length=3, blank=True)

    money = MoneyOf("amount")

    # For mypy, which cannot follow django-money's change to the manager.
    objects: ClassVar[models.Manager["Expense"]]
    _default_manager: ClassVar[models.Manager["Expense"]]

    class Meta:
        db_table = "reports_expense"
        indexes = [models.Index(fields=["firm", "project", "date"], name="expense_by_project")]
        constraints = [models.CheckConstraint(condition=~Q(amount=0), name="expense_is_not_zero")]
