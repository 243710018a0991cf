from datetime import datetime

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q

from invup.models import Member
from invup.money import RATE_PLACES
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import RATE_DIGITS, Project, Service, Task
from timeentries.models import DESCRIPTION_LENGTH, Entry

RATES = ("currency", "locked_rate", "locked_source", "locked_day_seconds", "cost_rate")
_SHARED_WITH_ENTRY = ("project", "service", "task", "description", "billable", "date", "started_at", *RATES)


class Timer(FirmModel):
    """Time that is not an entry yet, and so is in no total, week or invoice. Saving it deletes it."""

    member = FirmKey(Member, related_name="+")
    project = FirmKey(Project, related_name="timers")
    service = FirmKey(Service, null=True, blank=True, related_name="timers")
    task = FirmKey(Task, models.SET_NULL, null=True, blank=True, related_name="+")
    topic_ids = ArrayField(models.BigIntegerField(), default=list, blank=True)
    description = models.TextField(blank=True, max_length=DESCRIPTION_LENGTH)
    billable = models.BooleanField(default=True)
    date = models.DateField()
    started_at = models.DateTimeField()
    # Set while a stopped timer waits for its member to answer `question`.
    stopped_at = models.DateTimeField(null=True, blank=True)
    question = models.TextField(blank=True)

    currency = models.CharField(max_length=3)
    locked_rate = models.DecimalField(
        max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True
    )
    locked_source = models.CharField(max_length=30, blank=True)
    # Set when the locked rate is for a day.
    locked_day_seconds = models.PositiveIntegerField(null=True, blank=True)
    cost_rate = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "member"], name="timer_one_per_member"),
            models.CheckConstraint(
                condition=Q(stopped_at=None) | Q(stopped_at__gte=F("started_at")),
                name="timer_stops_after_its_start",
            ),
        ]

    def seconds_at(self, now: datetime) -> int:
        # Subtracting two times of one zone would give the difference on the wall clock.
        return max(0, int((self.stopped_at or now).timestamp() - self.started_at.timestamp()))

    def as_entry(self) -> Entry:
        """Unsaved, and without a duration."""
        values = {name: getattr(self, name) for name in _SHARED_WITH_ENTRY}
        return Entry(firm=self.member.firm, member=self.member, **values)
