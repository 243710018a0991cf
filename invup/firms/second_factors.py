from allauth.mfa.models import Authenticator
from django.db.models import QuerySet

from invup.accounts.models import User
from invup.firms.models import Firm, Member
from invup.firms.queries import active_members_of, memberships_of


def _apps() -> QuerySet:
    return Authenticator.objects.filter(type=Authenticator.Type.TOTP)


def has_second_factor(user_id: int | None) -> bool:
    return user_id is not None and _apps().filter(user=user_id).exists()


def is_held_back(member: Member, firm: Firm) -> bool:
    """Whether the firm requires a second factor that the member lacks. One with no login needs none."""
    return firm.two_factor_required and member.user_id is not None and not has_second_factor(member.user_id)


def members_without_second_factor(actor: Member) -> QuerySet[Member]:
    return active_members_of(actor).filter(user__isnull=False).exclude(user__in=_apps().values("user"))


def firms_that_require_it(user: User) -> list[str]:
    return [member.firm.name for member in memberships_of(user) if member.firm.two_factor_required]
