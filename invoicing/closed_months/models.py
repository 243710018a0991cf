from datetime import date, timedelta

from django.db import models
from django.db.models import F
from django.db.models.functions import ExtractDay
from django.db.models.lookups import Exact
from django.utils import timezone

from invoicing.closed_months import triggers
from invup.models import Member
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats

_DAY_AFTER = models.ExpressionWrapper(F("last_day") + timedelta(1), models.DateField())


class ClosedMonth(FirmModel):
    """Every day up to `last_day` is closed, so a firm's first also stands for all the months before it."""

    last_day = models.DateField()
    closed_at = models.DateTimeField(default=timezone.now)
    closed_by = FirmKey(Member, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "last_day"], name="month_closed_once"),
            models.CheckConstraint(
                condition=Exact(ExtractDay(_DAY_AFTER), 1),
                name="month_is_closed_whole",
            ),
        ]
        triggers = triggers.CLOSED_MONTH

    def __str__(self) -> str:
        return formats.month(self.last_day)

    @property
    def first_day(self) -> date:
        return self.last_day.replace(day=1)
