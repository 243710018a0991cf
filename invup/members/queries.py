from datetime import datetime

from django.db.models import QuerySet

from invup.firms.models import Invitation, Member
from invup.firms.queries import members_of
from invup.members.invitations import is_open
from invup.text.strings import sort_key


def search_members(actor: Member, *, text: str, active: bool) -> QuerySet[Member]:
    members = members_of(actor).filter(is_active=active)
    if text:
        return members.filter(sort_name__contains=sort_key(text)) | members.filter(email__icontains=text)
    return members


def open_invitations(actor: Member, members: list[Member], now: datetime) -> dict[int, Invitation]:
    """By the id of the member who is invited."""
    invitations = Invitation.objects.filter(firm=actor.firm, member__in=members).select_related(
        "member", "invited_by__firm"
    )
    return {invitation.member_id: invitation for invitation in invitations if is_open(invitation, now)}
