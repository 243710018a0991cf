from typing import Any

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Name, Text, Whole
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.firms.models import Member
from invup.firms.queries import members_of
from invup.members import services
from invup.roles import Permission, Role

routes = Routes("Members")


class ShownMember(Shown):
    id: int
    name: str
    is_active: bool
    email: str = UNSET
    role: Role = UNSET
    time_zone: str = Field(UNSET, description="Empty follows the firm's.")
    capacity_seconds: int = Field(UNSET, description="Of a week.")
    has_login: bool = UNSET


class MemberChanges(Body):
    shown_as = ShownMember

    name: Name = UNSET
    email: Text = UNSET
    role: Role = UNSET
    time_zone: Text = UNSET
    capacity_seconds: Whole = Field(UNSET, description="Of a week.")
    is_active: bool = UNSET


class NewMember(MemberChanges):
    name: Name
    email: str = Field(min_length=1, examples=["ada@example.com"])
    role: Role = Role.STAFF


class MemberQuery(Paging):
    lookups = {"name": "name__iexact", "email": "email__iexact"}

    name: Name = UNSET
    email: str = UNSET
    role: Role = UNSET
    include_inactive: bool = False

    def filters(self) -> dict[str, Any]:
        filters = super().filters()
        return filters if filters.pop("include_inactive") else {**filters, "is_active": True}


def show(actor: Member, member: Member) -> ShownMember:
    if member != actor and not actor.can(Permission.MANAGE_FIRM):
        return ShownMember.of(member)
    details = {name: getattr(member, name) for name in ("email", "role", "time_zone", "capacity_seconds")}
    return ShownMember.of(member, has_login=member.user_id is not None, **details)


@routes.add("GET", "me", Permission.LOG_TIME)
def get_me(request: ApiRequest) -> ShownMember:
    """The token's own member."""
    return show(request.member, request.member)


@routes.add("GET", "members", Permission.SEE_ALL_TIME)
def list_members(request: ApiRequest, query: Query[MemberQuery]) -> Listing[ShownMember]:
    """By name. An accountant sees only the names."""
    actor = request.member
    if query.email is not None or query.role is not None:
        actor.require(Permission.MANAGE_FIRM)
    return query.page(members_of(actor), lambda members: (show(actor, each) for each in members))


@routes.add("POST", "members", Permission.MANAGE_FIRM, creates=True)
def create_member(request: ApiRequest, body: NewMember) -> ShownMember:
    """Nobody is mailed, and the member has no login until they are invited from their page."""
    return show(request.member, services.add_member(actor=request.member, **body.given()))


@routes.add("GET", "members/{int:member_id}", Permission.SEE_ALL_TIME)
def get_member(request: ApiRequest, member_id: int) -> ShownMember:
    return show(request.member, find(members_of(request.member), pk=member_id))


@routes.add("PATCH", "members/{int:member_id}", Permission.MANAGE_FIRM)
def change_member(request: ApiRequest, member_id: int, body: MemberChanges) -> ShownMember:
    actor = request.member
    return show(actor, services.update_member(actor=actor, member_id=member_id, **body.given()))


@routes.add("DELETE", "members/{int:member_id}", Permission.MANAGE_FIRM)
def deactivate_member(request: ApiRequest, member_id: int) -> None:
    """Their time stays, and their tokens are revoked."""
    services.update_member(actor=request.member, member_id=member_id, is_active=False)
