from django.db.models import QuerySet

from invup.firms.models import Member


def members_of(actor: Member) -> QuerySet[Member]:
    return Member.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def active_members_of(actor: Member) -> QuerySet[Member]:
    return members_of(actor).filter(is_active=True)
