from typing import Any

from django.db import IntegrityError, transaction

from invup.accounts.services import end_sessions
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.firm_admin.services import known_time_zones, lock_firm
from invup.firms.models import DEFAULT_CAPACITY, MAX_CAPACITY, Invitation, Member
from invup.firms.queries import active_members_of, members_of, memberships_of
from invup.refusals import Invalid, Refusal
from invup.roles import Permission, Role, permission_to_manage
from invup.text.durations import format_duration
from invup.tokens.models import Token

EDITABLE = {"name", "email", "role", "time_zone", "is_active", "capacity_seconds"}


@transaction.atomic
def add_member(
    *,
    actor: Member,
    name: str,
    email: str = "",
    role: str = Role.STAFF,
    time_zone: str = "",
    is_active: bool = True,
    capacity_seconds: int = DEFAULT_CAPACITY,
) -> Member:
    """The member has no login until they accept an invitation, even if an account has their address."""
    actor.require(permission_to_manage(role))
    values = {"name": name, "email": email, "role": role, "time_zone": time_zone, "is_active": is_active}
    member = Member(firm=actor.firm, **_checked({**values, "capacity_seconds": capacity_seconds}))
    _save(member)
    record(actor, Area.ROLE, f"Added {member.name} as {member.role}", member)
    return member


@transaction.atomic
def update_member(*, actor: Member, member_id: int, **values: Any) -> Member:
    """Changes the membership only. The account behind it, and the address it signs in with, stay."""
    if unknown := values.keys() - EDITABLE:
        raise TypeError(f"Not among a member's details: {sorted(unknown)}")
    member = lock_member(actor, member_id)
    values = _checked(values)
    actor.require(permission_to_manage(values.get("role", member.role)))
    was_active, was_owner, old_email = member.is_active, member.role == Role.OWNER, member.email
    if not (changes := assign(member, values, written_by={"capacity_seconds": format_duration})):
        return member
    _save(member)
    if was_owner:
        require_an_owner(actor)
    # A corrected address means that the link may have gone to the wrong person.
    if not member.is_active or old_email not in ("", member.email):
        Invitation.objects.filter(firm=actor.firm, member=member).delete()
    if not member.is_active:
        Token.objects.filter(firm=actor.firm, member=member).delete()
    # A session is the account's. While it serves another firm, it only stops opening this one.
    if was_active and not member.is_active and member.user and not memberships_of(member.user):
        end_sessions(user=member.user)
    verb = "Changed" if member.is_active == was_active else "Deactivated" if was_active else "Reactivated"
    record(actor, Area.ROLE, f"{verb} {member.name}", member, changes)
    return member


@transaction.atomic
def set_own_time_zone(*, actor: Member, time_zone: str) -> None:
    """Empty follows the firm's."""
    actor.require(Permission.LOG_TIME)
    if changes := assign(actor, _checked({"time_zone": time_zone})):
        actor.save(update_fields=["time_zone"])
        record(actor, Area.ROLE, f"Changed {actor.name}", actor, changes)


def lock_member(actor: Member, member_id: int) -> Member:
    """A member whom the actor may manage, as they stand once earlier changes to members are through."""
    actor.require(Permission.MANAGE_FIRM)
    lock_firm(actor.firm_id)
    member = find(members_of(actor), pk=member_id)
    member.firm = actor.firm
    actor.require(permission_to_manage(member.role))
    return member


def require_an_owner(actor: Member) -> None:
    if not active_members_of(actor).filter(role=Role.OWNER, user__isnull=False).exists():
        raise Refusal(
            "A firm needs an active owner who can sign in. Make someone else an owner first.", field="role"
        )


def _checked(values: dict[str, Any]) -> dict[str, Any]:
    if not 0 <= values.get("capacity_seconds", 0) <= MAX_CAPACITY:
        raise Invalid("Enter from 0 to 168 hours a week.", field="capacity_seconds")
    values = cleaned(Member, values, time_zone=known_time_zones())
    return {name: value.lower() if name == "email" else value for name, value in values.items()}


def _save(member: Member) -> None:
    try:
        member.save()
    except IntegrityError as error:
        if "member_once_per_email" not in str(error):
            raise
        raise Refusal(f"Another member, active or not, already has {member.email}.", field="email") from None
