from django.db import models

from invup.models import Member
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import Project, Service


class KeptRow(FirmModel):
    """Keeps a row in a member's week while it holds no time."""

    member = FirmKey(Member, models.CASCADE, related_name="+")
    # The week's first day when the row was added. The firm's weeks may move later.
    day = models.DateField()
    project = FirmKey(Project, models.CASCADE, related_name="+")
    service = FirmKey(Service, models.CASCADE, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "member", "day", "project", "service"],
                nulls_distinct=False,
                name="row_kept_once_a_week",
            )
        ]
