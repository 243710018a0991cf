from enum import StrEnum
from typing import Any

import pgtrigger
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from invup.firms.models import Member
from invup.tenancy.models import FirmKey, FirmModel


class Area(models.TextChoices):
    RATE = "rate", "Rates"
    LOCK = "lock", "Rate locks"
    ROLE = "role", "Members and roles"
    INVOICE = "invoice", "Invoices"
    TIME = "time", "Time"
    SETTINGS = "settings", "Settings, clients and projects"


class Code(StrEnum):
    """Marks the events that Invup itself looks for. The values are stored, so they never change."""

    BILLED_TIME_SET = "billed-time-set"
    REBILL_CONFIRMED = "rebill-confirmed"


class AuditEvent(FirmModel):
    at = models.DateTimeField(default=timezone.now)
    # Empty when Invup acted by itself.
    actor = FirmKey(Member, null=True, related_name="+")
    # As it was then, since a member can be renamed.
    actor_name = models.TextField(blank=True, default="", db_default="")
    area = models.CharField(max_length=20, choices=Area)
    # For people only. Logic reads the code, which is empty on events that nothing looks for.
    summary = models.TextField()
    code = models.CharField(max_length=40, blank=True, default="", db_default="")
    # No key, as the record outlives a subject that is deleted.
    subject_type = models.CharField(max_length=50)
    subject_id = models.BigIntegerField()
    # Each field's label, with its value before and after.
    changes = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        indexes = [models.Index(fields=["firm", "subject_type", "subject_id"], name="audit_by_subject")]
        triggers = [pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)]

    @property
    def who(self) -> str:
        return self.actor_name or str(self.actor or "Invup")

    @property
    def written_changes(self) -> list[tuple[str, str, str]]:
        return [(label, _write(before), _write(after)) for label, (before, after) in self.changes.items()]


def _write(value: Any) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list):
        return ", ".join(map(_write, value))
    return "" if value is None else str(value)


def subject_type_of(subject: models.Model) -> str:
    """A model that has moved keeps its first name in `audit_name`, so that its history stays in one piece."""
    return getattr(subject, "audit_name", subject._meta.label_lower)
