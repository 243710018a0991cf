from typing import ClassVar

from django.db import models
from django.db.models import Q

from invup.columns import AMOUNT
from invup.db.money_fields import AmountColumn
from invup.money import OptionalMoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import Project

DEFAULT_THRESHOLD = 80


class Budget(FirmModel):
    """A limit for a project's whole life: either time worked, or the value of its billable work."""

    project = FirmKey(Project, models.CASCADE, related_name="budgets")
    seconds = models.PositiveBigIntegerField(null=True, blank=True)
    amount = AmountColumn(currency_field_name="currency", **AMOUNT, null=True, blank=True)
    currency = models.CharField(max_length=3, blank=True)
    # The percentage used at which admins are told.
    threshold = models.PositiveSmallIntegerField(default=DEFAULT_THRESHOLD)

    money = OptionalMoneyOf("amount")

    # For mypy, which cannot follow django-money's change to the manager.
    objects: ClassVar[models.Manager["Budget"]]
    _default_manager: ClassVar[models.Manager["Budget"]]

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "project"], name="budget_one_per_project"),
            models.CheckConstraint(
                condition=Q(seconds__isnull=False, seconds__gt=0, amount=None, currency="")
                | (Q(seconds=None, amount__isnull=False, amount__gt=0) & ~Q(currency="")),
                name="budget_is_hours_or_money",
            ),
            models.CheckConstraint(
                condition=Q(threshold__range=(1, 100)), name="budget_threshold_is_a_percentage"
            ),
        ]
