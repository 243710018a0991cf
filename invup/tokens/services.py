from datetime import datetime
from secrets import token_hex

from django.db import transaction

from invup.accounts.models import User
from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.firms.models import Firm, Member
from invup.firms.queries import all_memberships_of
from invup.refusals import Refusal
from invup.roles import Permission
from invup.tenancy.context import inside_firm
from invup.text.hashes import hash_of
from invup.tokens.models import Token
from invup.tokens.queries import tokens_for


@transaction.atomic
def create_token(*, actor: Member, name: str, now: datetime) -> str:
    """Returns the secret, of which only a hash is kept."""
    actor.require(Permission.LOG_TIME)
    return _create(actor, actor, name, now)


@transaction.atomic
def grant_token(*, firm: Firm, email: str, name: str, now: datetime) -> str:
    """For the operator, who can give one to any member, with or without a login."""
    members = Member.objects.filter(firm=firm)
    found = members.filter(email__iexact=email).first() or members.filter(user__email__iexact=email).first()
    if not email or found is None:
        raise Refusal(f"No member of {firm.name} has the address {email!r}.")
    if not found.is_active:
        raise Refusal(f"{found.name} is deactivated. Reactivate them first.")
    return _create(firm, found, name, now)


@transaction.atomic
def revoke_token(*, actor: Member, token_id: int) -> None:
    token = find(tokens_for(actor).select_for_update(of=["self"]), pk=token_id)
    _revoke(actor, token)


@transaction.atomic
def revoke_tokens_of(*, user: User) -> int:
    """In all the account's firms. Returns how many there were."""
    count = 0
    for member in all_memberships_of(user):
        with inside_firm(member.firm_id):
            for token in tokens_for(member).filter(member=member).select_for_update(of=["self"]):
                _revoke(member, token)
                count += 1
    return count


def _revoke(actor: Member, token: Token) -> None:
    record(actor, Area.ROLE, f"Revoked the API token “{token.name}” of {token.member.name}", token.member)
    token.delete()


def _create(by: Member | Firm, member: Member, name: str, now: datetime) -> str:
    secret = f"invup_{member.firm_id}_{token_hex(24)}"
    token = Token.objects.create(
        firm_id=member.firm_id,
        member=member,
        secret_hash=hash_of(secret),
        ending=secret[-4:],
        created_at=now,
        **cleaned(Token, {"name": name}),
    )
    record(by, Area.ROLE, f"Created the API token “{token.name}” for {member.name}", member)
    return secret
