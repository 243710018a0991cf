from datetime import date, datetime, time, timedelta

from django.db.models import Model, QuerySet

from invup.audit.models import AuditEvent, subject_type_of
from invup.firms.models import Member
from invup.roles import Permission


def history_of(actor: Member, subject: Model) -> QuerySet[AuditEvent]:
    """Newest first. The caller has checked that the actor may see all that is recorded of this subject."""
    return (
        AuditEvent.objects.filter(
            firm=actor.firm, subject_type=subject_type_of(subject), subject_id=subject.pk
        )
        .select_related("actor")
        .order_by("-id")
    )


def events_for(
    actor: Member,
    *,
    area: str = "",
    by: Member | None = None,
    date_from: date | None = None,
    date_to: date | None = None,
) -> QuerySet[AuditEvent]:
    """Newest first. The days are those of the actor's time zone."""
    # Any event may hold a cost rate.
    actor.require(Permission.SEE_COSTS)
    events = AuditEvent.objects.filter(firm=actor.firm)
    if area:
        events = events.filter(area=area)
    if by:
        events = events.filter(actor=by)
    if date_from:
        events = events.filter(at__gte=datetime.combine(date_from, time.min, actor.zone))
    if date_to:
        events = events.filter(at__lt=datetime.combine(date_to + timedelta(days=1), time.min, actor.zone))
    return events.select_related("actor").order_by("-id")
