from django.db.models import QuerySet

from invup.accounts.models import User
from invup.firms.models import Member
from invup.tenancy.context import as_user


def members_of(actor: Member) -> QuerySet[Member]:
    return Member.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def active_members_of(actor: Member) -> QuerySet[Member]:
    return members_of(actor).filter(is_active=True)


def memberships_of(user: User) -> list[Member]:
    """Across firms, leaving out those where the account has been deactivated."""
    with as_user(user.pk):
        members = Member.objects.filter(user=user, is_active=True).select_related("firm")
        return list(members.order_by("firm__sort_name", "firm_id"))
