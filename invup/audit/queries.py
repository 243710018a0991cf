from django.db.models import Model, QuerySet

from invup.audit.models import AuditEvent
from invup.firms.models import Member


def history_of(actor: Member, subject: Model) -> QuerySet[AuditEvent]:
    """Newest first. The caller has checked that the actor may see all that is recorded of this subject."""
    return (
        AuditEvent.objects.filter(
            firm=actor.firm, subject_type=subject._meta.label_lower, subject_id=subject.pk
        )
        .select_related("actor")
        .order_by("-id")
    )
