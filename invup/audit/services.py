from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from django.db.models import Model

from invup.audit.models import Area, AuditEvent, Code, subject_type_of
from invup.firms.models import Firm, Member

Changes = dict[str, tuple[Any, Any]]


def record(
    by: Member | Firm,
    area: Area,
    summary: str,
    subject: Model,
    changes: Changes | None = None,
    *,
    code: Code | None = None,
) -> None:
    """Append to the audit log. `by` is the firm itself when no person acted."""
    event_of(by, area, summary, subject, changes, code=code).save()


def record_all(events: Iterable[AuditEvent | None]) -> None:
    """Append many in one query."""
    AuditEvent.objects.bulk_create(event for event in events if event)


def event_of(
    by: Member | Firm,
    area: Area,
    summary: str,
    subject: Model,
    changes: Changes | None = None,
    *,
    code: Code | None = None,
) -> AuditEvent:
    actor = by if isinstance(by, Member) and by.pk else None
    return AuditEvent(
        firm_id=by.firm_id if isinstance(by, Member) else by.pk,
        actor=actor,
        actor_name=actor.name if actor else "",
        area=area,
        summary=summary,
        code=code or "",
        subject_type=subject_type_of(subject),
        subject_id=subject.pk,
        changes=changes or {},
    )


def assign(
    instance: Model,
    values: Mapping[str, Any],
    *,
    written_by: Mapping[str, Callable[[Any], str]] | None = None,
) -> Changes:
    """Set the fields, without saving, and return what differs in the form that `record` takes.

    Its keys are labels for people: to learn whether a field changes, ask `would_change` first.
    `written_by` names the fields whose values need a function to read well.
    """
    changes = {}
    for name, value in values.items():
        before = getattr(instance, name)
        setattr(instance, name, value)
        if before != value:
            field = instance._meta.get_field(name)
            label = getattr(field, "verbose_name", name)
            write = (written_by or {}).get(name) or partial(_plain, field=field)
            changes[str(label)] = (write(before), write(value))
    return changes


def would_change(instance: Model, values: Mapping[str, Any], *names: str) -> bool:
    """Whether assigning the values would change any of the named fields."""
    return any(name in values and values[name] != getattr(instance, name) for name in names)


def _plain(value: Any, field: Any) -> Any:
    if getattr(field, "choices", None):
        return dict(field.flatchoices).get(value, value)
    return str(value) if isinstance(value, Model) else value
