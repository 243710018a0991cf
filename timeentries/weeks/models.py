from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q

from invup.columns import Named
from invup.models import Member
from invup.tenancy.models import FirmKey, FirmModel
from invup.text import formats
from rates.models import Project

MAX_LEVELS = 5
REASON_LENGTH = 1000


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
    # Why it was rejected or reopened, until it is submitted again.
    reason = models.TextField(blank=True, max_length=REASON_LENGTH)
    # Of an approved week's entries when approval was last turned off, to show whether they have changed.
    digest = models.CharField(max_length=32, blank=True, default="", db_default="")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "member", "first_day"], name="week_once_per_member"),
            models.CheckConstraint(condition=Q(last_day__gte=F("first_day")), name="week_days_in_order"),
        ]

    def __str__(self) -> str:
        return f"{self.member}'s week of {formats.day(self.first_day)}"


class Team(Named, FirmModel):
    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "sort_name"], name="team_name_once")]


class TeamPlace(FirmModel):
    team = FirmKey(Team, models.CASCADE, related_name="places")
    member = FirmKey(Member, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "member"], name="member_in_one_team")]


class Chain(FirmModel):
    """Who approves the time of a member, a team or a project. With none of these, it is the firm's."""

    member = FirmKey(Member, models.CASCADE, null=True, related_name="+")
    team = FirmKey(Team, models.CASCADE, null=True, related_name="+")
    project = FirmKey(Project, models.CASCADE, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["firm", "member", "team", "project"], nulls_distinct=False, name="chain_once"
            ),
            models.CheckConstraint(
                condition=Q(member=None, team=None)
                | Q(member=None, project=None)
                | Q(team=None, project=None),
                name="chain_has_one_subject",
            ),
        ]

    def __str__(self) -> str:
        subject = self.member or self.team or self.project
        return f"{type(subject).__name__}: {subject}" if subject else "The firm"


class Level(FirmModel):
    chain = FirmKey(Chain, models.CASCADE, related_name="levels")
    position = models.PositiveSmallIntegerField()
    approver = FirmKey(Member, related_name="+")
    stand_in = FirmKey(Member, null=True, related_name="+")

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["firm", "chain", "position"], name="level_once")]


class StepState(models.TextChoices):
    LATER = "later"
    WAITING = "waiting"
    APPROVED = "approved"
    # The week was withdrawn, rejected or reopened.
    DROPPED = "dropped"


class Step(FirmModel):
    """A level of a chain as it stood when the week was submitted. Each submission gets new steps."""

    week = FirmKey(Week, models.CASCADE, related_name="steps")
    # Steps of one route come from one chain, and answer for the same projects.
    route = models.PositiveSmallIntegerField()
    title = models.TextField()
    project_ids = ArrayField(models.BigIntegerField())
    position = models.PositiveSmallIntegerField()
    # Empty when no chain applies.
    approver = FirmKey(Member, null=True, related_name="+")
    stand_in = FirmKey(Member, null=True, related_name="+")
    state = models.CharField(max_length=10, choices=StepState)
    approved_by = FirmKey(Member, null=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["firm"], condition=Q(state=StepState.WAITING), name="step_waiting")]
        constraints = [
            models.UniqueConstraint(fields=["firm", "week", "route", "position"], name="step_once")
        ]
