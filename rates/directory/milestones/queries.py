from django.db.models import F, QuerySet

from invup.models import Member
from invup.roles import Permission
from rates.models import Milestone


def milestones_of(actor: Member) -> QuerySet[Milestone]:
    """The first that is due comes first."""
    actor.require(Permission.INVOICE)
    milestones = Milestone.objects.filter(firm=actor.firm).select_related("project")
    return milestones.order_by(F("due_on").asc(nulls_last=True), "id")
