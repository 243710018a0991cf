from datetime import date

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import Day, Id, Name
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown, rows_among
from invup.db.finding import find
from invup.firms.queries import members_of
from invup.roles import Permission
from rates.directory.grades import services
from rates.directory.grades.queries import member_grades_of
from rates.queries import grades_of

routes = Routes("Grades")


class ShownGrade(Shown):
    id: int
    name: str


class GradeName(Body):
    shown_as = ShownGrade

    name: Name


class ShownMemberGrade(Shown):
    id: int
    member_id: int
    grade_id: int | None
    effective_from: date | None


class NewMemberGrade(Body):
    shown_as = ShownMemberGrade

    grade_id: Id | None = Field(description="Null for no grade.")
    effective_from: Day | None = Field(None, description="By default the grade that they started with.")


@routes.add("GET", "grades", Permission.SEE_ALL_TIME)
def list_grades(request: ApiRequest, query: Query[Paging]) -> Listing[ShownGrade]:
    return query.page(grades_of(request.member), ShownGrade.of_each)


@routes.add("POST", "grades", Permission.SET_RATES, creates=True)
def create_grade(request: ApiRequest, body: GradeName) -> ShownGrade:
    return ShownGrade.of(services.create_grade(actor=request.member, name=body.name))


@routes.add("GET", "grades/{int:grade_id}", Permission.SEE_ALL_TIME)
def get_grade(request: ApiRequest, grade_id: int) -> ShownGrade:
    return ShownGrade.of(find(grades_of(request.member), pk=grade_id))


@routes.add("PATCH", "grades/{int:grade_id}", Permission.SET_RATES)
def change_grade(request: ApiRequest, grade_id: int, body: GradeName) -> ShownGrade:
    return ShownGrade.of(services.rename_grade(actor=request.member, grade_id=grade_id, name=body.name))


@routes.add("DELETE", "grades/{int:grade_id}", Permission.SET_RATES)
def delete_grade(request: ApiRequest, grade_id: int) -> None:
    """With its rates. It is refused while the grade is among a member's grades."""
    services.delete_grade(actor=request.member, grade_id=grade_id)


@routes.add("GET", "members/{int:member_id}/grades", Permission.SEE_ALL_TIME)
def list_member_grades(
    request: ApiRequest, member_id: int, query: Query[Paging]
) -> Listing[ShownMemberGrade]:
    """The latest first. Each holds until the next begins."""
    member = find(members_of(request.member), pk=member_id)
    return query.page(member_grades_of(request.member, member), ShownMemberGrade.of_each)


@routes.add("POST", "members/{int:member_id}/grades", Permission.SET_RATES, creates=True)
def create_member_grade(request: ApiRequest, member_id: int, body: NewMemberGrade) -> ShownMemberGrade:
    """Reprices their unlocked time from that day. It replaces a grade with the same first day."""
    actor = request.member
    find(members_of(actor), pk=member_id)
    if body.grade_id:
        rows_among(grades_of(actor), [body.grade_id], "grade_id")
    return ShownMemberGrade.of(services.set_member_grade(actor=actor, member_id=member_id, **body.given()))


@routes.add("GET", "members/{int:member_id}/grades/{int:member_grade_id}", Permission.SEE_ALL_TIME)
def get_member_grade(request: ApiRequest, member_id: int, member_grade_id: int) -> ShownMemberGrade:
    member = find(members_of(request.member), pk=member_id)
    return ShownMemberGrade.of(find(member_grades_of(request.member, member), pk=member_grade_id))


@routes.add("DELETE", "members/{int:member_id}/grades/{int:member_grade_id}", Permission.SET_RATES)
def delete_member_grade(request: ApiRequest, member_id: int, member_grade_id: int) -> None:
    """The grade before it then holds for its days."""
    services.remove_member_grade(actor=request.member, member_id=member_id, member_grade_id=member_grade_id)
