from django.db import models
from django.db.models import F, Q

from invup.models import Member
from invup.tenancy.models import FirmKey, FirmModel


class WeekStatus(models.TextChoices):
    OPEN = "open"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    REJECTED = "rejected"


CLOSED = (WeekStatus.SUBMITTED, WeekStatus.APPROVED)


class Week(FirmModel):
    """A member's week, from when it is first submitted. It keeps its days if the firm's weeks move."""

    member = FirmKey(Member, related_name="weeks")
    first_day = models.DateField()
    last_day = models.DateField()
    status = models.CharField(max_length=10, choices=WeekStatus)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "member", "first_day"], name="week_once_per_member"),
            models.CheckConstraint(condition=Q(last_day__gte=F("first_day")), name="week_days_in_order"),
        ]
