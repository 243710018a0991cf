from django.conf import settings
from django.db.models import QuerySet

from invup.accounts.models import User
from invup.firms.models import Member
from invup.roles import Role
from invup.tenancy.context import as_user


def members_of(actor: Member) -> QuerySet[Member]:
    return Member.objects.filter(firm=actor.firm).order_by("sort_name", "id")


def active_members_of(actor: Member) -> QuerySet[Member]:
    return members_of(actor).filter(is_active=True)


def memberships_of(user: User) -> list[Member]:
    """Across firms, leaving out those that are closed, or where the account has been deactivated."""
    return [member for member in all_memberships_of(user) if not is_shut_out(member)]


def is_shut_out(member: Member) -> bool:
    return not member.is_active or member.firm.closed_at is not None


def all_memberships_of(user: User) -> list[Member]:
    with as_user(user.pk):
        members = Member.objects.filter(user=user)
        return list(members.select_related("firm").order_by("firm__sort_name", "firm_id"))


def may_create_firm(memberships: list[Member]) -> bool:
    """An owner can invite anyone, so on a closed server nobody may make themselves one."""
    return settings.SIGNUP_OPEN or any(member.role == Role.OWNER for member in memberships)
