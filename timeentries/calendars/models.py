from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q

from invup.models import Member
from invup.tenancy.models import FirmKey, FirmModel
from timeentries.models import Entry


class Calendar(FirmModel):
    """What was read from a member's latest upload. The file itself is never stored."""

    member = FirmKey(Member, related_name="+")
    file_name = models.CharField(max_length=255)
    expires_at = models.DateTimeField()
    # A sentence for each event that could not be read.
    problems = ArrayField(models.TextField(), default=list, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "member"], name="calendar_one_per_member")]


class Recognised(models.Model):
    """Digests that recognise a meeting in a later upload, without keeping its words."""

    # The event and, if it repeats, which occurrence. Survives a move or a new title.
    identity = models.UUIDField()
    # Title, start and end. Survives an export that gives its events new ids.
    likeness = models.UUIDField()
    # These two find earlier conversions to suggest a project from.
    series = models.UUIDField()
    subject = models.UUIDField()

    class Meta:
        abstract = True


class Meeting(Recognised, FirmModel):
    calendar = FirmKey(Calendar, models.CASCADE, related_name="meetings")
    title = models.TextField()
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField()
    declined = models.BooleanField(default=False, db_default=False)

    class Meta:
        indexes = [models.Index(fields=["firm", "calendar", "started_at"], name="meeting_by_start")]
        constraints = [
            models.CheckConstraint(condition=Q(ended_at__gt=F("started_at")), name="meeting_has_a_length")
        ]

    @property
    def seconds(self) -> int:
        return int(self.ended_at.timestamp() - self.started_at.timestamp())


class Conversion(Recognised, FirmModel):
    """A meeting that became an entry. It goes with the entry, which frees the meeting."""

    member = FirmKey(Member, related_name="+")
    entry = FirmKey(Entry, models.CASCADE, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "member", "identity"], name="meeting_converted_once"),
            models.UniqueConstraint(
                fields=["firm", "member", "likeness"], name="meeting_copy_converted_once"
            ),
            models.UniqueConstraint(fields=["firm", "entry"], name="conversion_one_per_entry"),
        ]
