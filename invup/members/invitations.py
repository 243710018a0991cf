"""An invitation link is the only way for an account to join a firm that it did not create."""

from datetime import datetime, timedelta
from secrets import token_urlsafe

from django.db import transaction

from invup.accounts.models import User
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.firm_admin.services import lock_firm
from invup.firms.models import Firm, Invitation, Member
from invup.firms.queries import members_of
from invup.members.services import lock_member, require_an_owner
from invup.refusals import Refusal
from invup.roles import Role, permission_to_manage
from invup.text.hashes import hash_of
from invup.tokens.models import Token

LIFETIME = timedelta(days=7)
DEAD_LINK = "This invitation no longer works. Ask the firm for a new link."


def is_open(invitation: Invitation, now: datetime) -> bool:
    """Whoever made the link has seen it, so it must never give more than they could give today."""
    could_still_invite = invitation.invited_by.can(permission_to_manage(invitation.member.role))
    return now < invitation.expires_at and could_still_invite


def find_invitation(firm: Firm, token: str, now: datetime) -> Invitation | None:
    invitations = Invitation.objects.select_related("member__firm", "invited_by__firm")
    invitation = invitations.filter(firm=firm, token_hash=hash_of(token)).first()
    return invitation if invitation and is_open(invitation, now) else None


@transaction.atomic
def invite_member(*, actor: Member, member_id: int, now: datetime) -> str:
    """Returns the link's token, of which only a hash is kept. An earlier link stops working."""
    member = lock_member(actor, member_id)
    if member.user_id:
        raise Refusal(f"{member.name} has already joined.")
    if not member.is_active:
        raise Refusal(f"Reactivate {member.name} first.")
    token = token_urlsafe(24)
    Invitation.objects.update_or_create(
        firm=actor.firm,
        member=member,
        defaults={"invited_by": actor, "token_hash": hash_of(token), "expires_at": now + LIFETIME},
    )
    record(actor, Area.ROLE, f"Invited {member.name} as {member.role}", member)
    return token


@transaction.atomic
def withdraw_invitation(*, actor: Member, member_id: int) -> None:
    member = lock_member(actor, member_id)
    if member.user_id:
        raise Refusal(f"{member.name} has already joined. Deactivate them, or unlink their account.")
    deleted, _ = Invitation.objects.filter(firm=actor.firm, member=member).delete()
    if deleted:
        record(actor, Area.ROLE, f"Withdrew the invitation of {member.name}", member)


@transaction.atomic
def accept_invitation(*, firm: Firm, token: str, user: User, now: datetime) -> Member:
    lock_firm(firm.pk)
    if (invitation := find_invitation(firm, token, now)) is None:
        raise Refusal(DEAD_LINK)
    member = invitation.member
    if members_of(member).filter(user=user).exists():
        raise Refusal(
            f"Your account is already a member of {firm.name}, or was one. This link is for someone else."
        )
    member.user = user
    if not member.email and not members_of(member).filter(email__iexact=user.email).exists():
        member.email = user.email
    member.save()
    invitation.delete()
    record(member, Area.ROLE, f"{member.name} joined with the account {user.email}", member)
    return member


@transaction.atomic
def unlink_account(*, actor: Member, member_id: int, account: str) -> Member:
    """Undoes an acceptance. `account` is the address of the account that the actor means to put out."""
    member = lock_member(actor, member_id)
    if member == actor:
        raise Refusal("You cannot unlink your own account. Ask another owner or admin.")
    if member.user is None or member.user.email != account:
        raise Refusal(f"That account is no longer linked to {member.name}.")
    member.user = None
    # Otherwise the next invitation would be mailed to the same wrong person.
    changes = assign(member, {"email": ""}) if member.email == account else {}
    member.save()
    if member.role == Role.OWNER:
        require_an_owner(actor)
    # The account has seen these secrets, which would go on working in the member's name.
    Token.objects.filter(firm=actor.firm, member=member).delete()
    Invitation.objects.filter(firm=actor.firm, invited_by=member).delete()
    record(actor, Area.ROLE, f"Unlinked the account {account} from {member.name}", member, changes)
    return member
