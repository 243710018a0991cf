import re

from django.db.models import QuerySet

from invup.accounts.models import User
from invup.firms.models import Member, managed_ids
from invup.firms.queries import all_memberships_of
from invup.roles import Permission
from invup.tenancy.context import inside_firm
from invup.text.hashes import hash_of
from invup.tokens.models import Token

# A secret names its firm, as row-level security shows no token until a firm has been entered.
_SECRET = re.compile(r"invup_([0-9]{1,18})_[0-9a-f]+")


def firm_id_in(secret: str) -> int | None:
    return int(match[1]) if (match := _SECRET.fullmatch(secret)) else None


def holder_of(firm_id: int, secret: str) -> Member | None:
    tokens = Token.objects.filter(firm=firm_id, secret_hash=hash_of(secret), member__is_active=True)
    usable = tokens.exclude(member__user__is_active=False).select_related("member__firm")
    token = usable.annotate(managed=managed_ids("member")).first()
    if token is None or token.member.firm.closed_at:
        return None
    token.member.loaded_managed_ids = token.managed  # type: ignore[attr-defined]
    return token.member


def is_of_closed_firm(firm_id: int, secret: str) -> bool:
    return Token.objects.filter(
        firm=firm_id, secret_hash=hash_of(secret), firm__closed_at__isnull=False
    ).exists()


def count_tokens_of(user: User) -> int:
    """In all the account's firms. Those of a closed firm would work again if it were reopened."""
    count = 0
    for member in all_memberships_of(user):
        with inside_firm(member.firm_id):
            count += Token.objects.filter(firm=member.firm_id, member=member).count()
    return count


def tokens_for(actor: Member) -> QuerySet[Token]:
    """Those that the actor may revoke, newest first."""
    tokens = Token.objects.filter(firm=actor.firm).select_related("member").order_by("-id")
    return tokens if actor.can(Permission.MANAGE_FIRM) else tokens.filter(member=actor)
