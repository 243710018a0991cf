from decimal import Decimal

import pgtrigger
from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils import timezone

from invup.models import Member
from invup.money import RATE_PLACES, rate_per
from invup.tenancy.models import FirmKey, FirmModel
from rates.book import Work
from rates.models import RATE_DIGITS, Project, Service, Task, Topic

MAX_SECONDS = 24 * 3600
DESCRIPTION_LENGTH = 5000

BILLED_TIME = Coalesce("billed_seconds", "seconds")
UNBILLED = Q(invoiced=False, invoiced_elsewhere=False)

_HELD_BY_AN_INVOICE = (
    *("member_id", "project_id", "service_id", "task_id", "date", "seconds", "billed_seconds"),
    *("description", "billable", "started_at", "ended_at", "currency"),
)


class Import(FirmModel):
    """One uploaded file."""

    file_name = models.CharField(max_length=255)
    created_by = FirmKey(Member, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    # Compressed.
    content = models.BinaryField(null=True)
    size = models.PositiveBigIntegerField("bytes when unpacked", default=0)
    # Set while a job is to import the file, with these answers to its questions.
    queued_by = FirmKey(Member, null=True, blank=True, related_name="+")
    answers = models.JSONField(default=dict, blank=True)
    # Why the last job imported nothing.
    failure = models.TextField(blank=True)
    undone_at = models.DateTimeField(null=True, blank=True)
    bad_rows = models.PositiveIntegerField(default=0)
    finished_at = models.DateTimeField(null=True, blank=True)
    entries_created = models.PositiveIntegerField(default=0)
    # Rows that an earlier import had brought in.
    entries_skipped = models.PositiveIntegerField(default=0)
    seconds_created = models.PositiveBigIntegerField(default=0)
    first_date = models.DateField(null=True, blank=True)
    last_date = models.DateField(null=True, blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(finished_at=None) | Q(content=None), name="import_keeps_no_file_once_finished"
            )
        ]


class Entry(FirmModel):
    # The member's composite key already vouches for the firm, and each key slows a large import.
    firm = models.ForeignKey(
        "invup.Firm", models.PROTECT, related_name="+", db_index=False, db_constraint=False
    )
    member = FirmKey(Member, related_name="entries")
    project = FirmKey(Project, related_name="entries")
    service = FirmKey(Service, null=True, blank=True, related_name="entries")
    task = FirmKey(Task, null=True, blank=True, related_name="entries")
    topics: "models.ManyToManyField[Topic, EntryTopic]" = models.ManyToManyField(
        Topic, through="EntryTopic", related_name="entries"
    )
    date = models.DateField()
    seconds = models.PositiveIntegerField("duration")
    # Empty unless the entry was written down or up.
    billed_seconds = models.PositiveIntegerField("billed time", null=True, blank=True)
    description = models.TextField(blank=True, max_length=DESCRIPTION_LENGTH)
    billable = models.BooleanField(default=True)
    started_at = models.DateTimeField(null=True, blank=True)
    ended_at = models.DateTimeField(null=True, blank=True)

    currency = models.CharField(max_length=3)
    locked_rate = models.DecimalField(
        max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True
    )
    locked_source = models.CharField(max_length=30, blank=True)
    # Set when the locked rate is for a day.
    locked_day_seconds = models.PositiveIntegerField(null=True, blank=True)
    cost_rate = models.DecimalField(max_digits=RATE_DIGITS, decimal_places=RATE_PLACES, null=True, blank=True)

    approved = models.BooleanField(default=True)
    # True exactly while a live link holds the entry. Far quicker to filter on than the links.
    invoiced = models.BooleanField(default=False)
    # Billed in the tracker that it was imported from.
    invoiced_elsewhere = models.BooleanField(default=False)

    imported_by = FirmKey(Import, null=True, blank=True, related_name="entries")
    # Recognises the row when an overlapping file is imported.
    import_key = models.UUIDField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "entries"
        indexes = [
            models.Index(fields=["firm", "date"], name="entry_by_date"),
            models.Index(fields=["firm", "member", "date"], name="entry_by_member"),
            models.Index(fields=["firm", "project", "date"], condition=UNBILLED, name="entry_unbilled"),
            models.Index(
                fields=["firm", "member", "date"], condition=Q(approved=False), name="entry_pending"
            ),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(seconds__range=(1, MAX_SECONDS)) | Q(imported_by__isnull=False),
                name="entry_lasts_a_second_to_a_day",
            ),
            models.CheckConstraint(
                condition=Q(locked_rate=None, locked_source="")
                | (Q(locked_rate__isnull=False) & ~Q(locked_source="")),
                name="entry_lock_has_rate_and_source",
            ),
            models.CheckConstraint(
                condition=Q(locked_day_seconds=None) | Q(locked_day_seconds__gt=0, locked_rate__isnull=False),
                name="entry_day_length_belongs_to_a_lock",
            ),
            models.UniqueConstraint(
                fields=["firm", "import_key"],
                condition=Q(import_key__isnull=False),
                name="entry_imported_once",
            ),
        ]
        triggers = [
            pgtrigger.Protect(
                name="invoiced_entry_is_not_deleted",
                operation=pgtrigger.Delete,
                condition=pgtrigger.Q(old__invoiced=True),
            ),
            pgtrigger.Protect(
                name="invoiced_entry_is_not_edited",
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

    @property
    def work(self) -> Work:
        return Work(self.member_id, self.project_id, self.service_id, self.date, self.currency)

    @property
    def billed_time(self) -> int:
        return self.seconds if self.billed_seconds is None else self.billed_seconds

    @property
    def is_locked(self) -> bool:
        return self.locked_rate is not None

    @property
    def lock(self) -> Decimal | None:
        """The locked rate, with its unit."""
        return None if self.locked_rate is None else rate_per(self.locked_day_seconds, self.locked_rate)


class EntryTopic(FirmModel):
    """An entry's own topic. It also carries those of its task."""

    entry = FirmKey(Entry, models.CASCADE, related_name="entry_topics")
    topic = FirmKey(Topic, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "entry", "topic"], name="entry_topic_once")]
