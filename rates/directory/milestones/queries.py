from django.db.models import QuerySet
from django.db.models.functions import Coalesce

from invup.models import Member
from invup.roles import Permission
from rates.models import Milestone


def milestones_of(actor: Member) -> QuerySet[Milestone]:
    """By the day that each is due, or else was completed."""
    actor.require(Permission.INVOICE)
    milestones = Milestone.objects.filter(firm=actor.firm).select_related("project")
    return milestones.order_by(Coalesce("due_on", "completed_on").asc(nulls_last=True), "id")
