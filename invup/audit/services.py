from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import Model

from invup.audit.models import Area, AuditEvent, subject_type_of
from invup.firms.models import Firm, Member

Changes = dict[str, tuple[Any, Any]]


def record(
    by: Member | Firm, area: Area, summary: str, subject: Model, changes: Changes | None = None
) -> None:
    """Append to the audit log. `by` is the firm itself when no person acted."""
    event_of(by, area, summary, subject, changes).save()


def record_all(events: Iterable[AuditEvent | None]) -> None:
    """Append many in one query."""
    AuditEvent.objects.bulk_create(event for event in events if event)


def event_of(
    by: Member | Firm, area: Area, summary: str, subject: Model, changes: Changes | None = None
) -> AuditEvent:
    return AuditEvent(
        firm_id=by.firm_id if isinstance(by, Member) else by.pk,
        actor=by if isinstance(by, Member) and by.pk else None,
        area=area,
        summary=summary,
        subject_type=subject_type_of(subject),
        subject_id=subject.pk,
        changes=changes or {},
    )


def assign(instance: Model, values: Mapping[str, Any]) -> Changes:
    """Set the fields, without saving, and return what differs in the form that `record` takes."""
    changes = {}
    for name, value in values.items():
        before = getattr(instance, name)
        setattr(instance, name, value)
        if before != value:
            field = instance._meta.get_field(name)
            label = getattr(field, "verbose_name", name)
            changes[str(label)] = (_plain(before, field), _plain(value, field))
    return changes


def _plain(value: Any, field: Any) -> Any:
    if getattr(field, "choices", None):
        return dict(field.flatchoices).get(value, value)
    return str(value) if isinstance(value, Model) else value
