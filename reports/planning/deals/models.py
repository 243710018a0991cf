from typing import ClassVar

from django.db import models
from django.db.models import Q

from invup.columns import AMOUNT, Named
from invup.db.money_fields import AmountColumn
from invup.models import Member
from invup.money import MoneyOf
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import Client, Project


class Stage(models.TextChoices):
    OPEN = "open"
    WON = "won"
    LOST = "lost"


class Deal(Named, FirmModel):
    """Work offered to a client."""

    client = FirmKey(Client, related_name="deals")
    value = AmountColumn(currency_field_name="currency", **AMOUNT)
    currency = models.CharField(max_length=3)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.OPEN)
    closed_on = models.DateField(null=True, blank=True)
    # What it became when it was won.
    project = FirmKey(Project, null=True, blank=True, related_name="deals")

    money = MoneyOf("value")

    # For mypy, which cannot follow django-money's change to the manager.
    objects: ClassVar[models.Manager["Deal"]]
    _default_manager: ClassVar[models.Manager["Deal"]]

    class Meta:
        indexes = [models.Index(fields=["firm", "client"], name="deal_by_client")]
        constraints = [
            models.CheckConstraint(condition=Q(value__gt=0), name="deal_has_a_value"),
            models.CheckConstraint(
                condition=Q(stage=Stage.OPEN, closed_on=None, project=None)
                | Q(stage=Stage.LOST, closed_on__isnull=False, project=None)
                | Q(stage=Stage.WON, closed_on__isnull=False, project__isnull=False),
                name="deal_has_a_project_once_won",
            ),
        ]


class PlannedTime(FirmModel):
    deal = FirmKey(Deal, models.CASCADE, related_name="plan")
    member = FirmKey(Member, related_name="+")
    seconds = models.PositiveBigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "deal", "member"], name="planned_time_once_per_member"),
            models.CheckConstraint(condition=Q(seconds__gt=0), name="planned_time_is_not_zero"),
        ]
