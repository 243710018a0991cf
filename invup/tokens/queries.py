import re

from django.db.models import QuerySet

from invup.firms.models import Member
from invup.roles import Permission
from invup.text.hashes import hash_of
from invup.tokens.models import Token

# A secret names its firm, as row-level security shows no token until a firm has been entered.
_SECRET = re.compile(r"invup_([0-9]{1,18})_[0-9a-f]+")


def firm_id_in(secret: str) -> int | None:
    return int(match[1]) if (match := _SECRET.fullmatch(secret)) else None


def holder_of(firm_id: int, secret: str) -> Member | None:
    tokens = Token.objects.filter(firm=firm_id, secret_hash=hash_of(secret), member__is_active=True)
    token = tokens.exclude(member__user__is_active=False).select_related("member__firm").first()
    return token.member if token and not token.member.firm.closed_at else None


def tokens_for(actor: Member) -> QuerySet[Token]:
    """Those that the actor may revoke, newest first."""
    tokens = Token.objects.filter(firm=actor.firm).select_related("member").order_by("-id")
    return tokens if actor.can(Permission.MANAGE_FIRM) else tokens.filter(member=actor)
