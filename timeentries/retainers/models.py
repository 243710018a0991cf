from datetime import date

from django.contrib.postgres.fields import ArrayField
from django.db import models

from invup.columns import NAME_LENGTH
from invup.tenancy.models import FirmKey, FirmModel
from rates.models import Client
from timeentries.retainers.allowance import Given
from timeentries.retainers.schedule import Schedule


class Frequency(models.TextChoices):
    WEEKLY = "weekly"
    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    YEARLY = "yearly"


class Scheduled(models.Model):
    frequency = models.CharField(max_length=10, choices=Frequency)
    starts_on = models.DateField("start")
    ends_on = models.DateField("end", null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.frequency, self.starts_on, self.ends_on)


class Narrowed(models.Model):
    """Empty means all. Ids, not keys: when its only project is deleted, a filter must not widen to all."""

    project_ids = ArrayField(models.BigIntegerField(), default=list, blank=True, verbose_name="projects")
    topic_ids = ArrayField(models.BigIntegerField(), default=list, blank=True, verbose_name="topics")

    class Meta:
        abstract = True


class Pool(Scheduled, Narrowed, FirmModel):
    """A retainer's hours, as logging time needs to know them. Its contract keeps it up to date."""

    client = FirmKey(Client, related_name="+")
    name = models.CharField(max_length=NAME_LENGTH)
    currency = models.CharField(max_length=3)
    seconds = models.PositiveIntegerField()
    # The seconds of each period that has been billed, by its first day, so that a change leaves the past.
    past_seconds = models.JSONField(default=dict)
    carry_over = models.BooleanField(default=False)
    hard_block = models.BooleanField(default=False)
    # Oldest first, each as [until, seconds, carry_over], for the periods that begin before `until`.
    earlier_terms = models.JSONField(default=list, db_default=[])
    # Set when it joined its contract from a later period. Time before that day is not its own.
    counts_from = models.DateField(null=True, blank=True)

    class Meta:
        indexes = [models.Index(fields=["firm", "client"], name="pool_by_client")]

    @property
    def ever_carries_over(self) -> bool:
        return self.carry_over or any(carry_over for _, _, carry_over in self.earlier_terms)

    def agreed_for(self, first_day: date) -> Given:
        for until, seconds, carry_over in self.earlier_terms:
            if first_day.isoformat() < until:
                return Given(seconds, carry_over)
        return Given(self.seconds, self.carry_over)

    def given_in(self, first_day: date) -> Given:
        """What was agreed, unless the period's run gave other hours, as when it was skipped."""
        agreed = self.agreed_for(first_day)
        return agreed._replace(seconds=self.past_seconds.get(first_day.isoformat(), agreed.seconds))

    def seconds_in(self, first_day: date) -> int:
        """The period's own hours, without any that were carried over."""
        return self.given_in(first_day).seconds
