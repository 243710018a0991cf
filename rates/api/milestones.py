from datetime import date

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Figure, Id, Name, Number, amount, figure
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown, rows_among
from invup.db.finding import find
from invup.refusals import Invalid
from invup.roles import Permission
from rates.directory.milestones import services
from rates.directory.milestones.queries import milestones_of
from rates.models import Milestone
from rates.queries import projects_of

routes = Routes("Milestones")


class ShownMilestone(Shown):
    id: int
    project_id: int
    name: str
    amount: Figure = Field(description="With `percent`, its share of the fee.")
    percent: Figure | None
    currency: str
    due_on: date | None
    completed_on: date | None
    invoiced: bool


class MilestoneChanges(Body):
    shown_as = ShownMilestone

    project_id: Id = UNSET
    name: Name = UNSET
    amount: Number | None = Field(None, description="Give this or `percent`.")
    percent: Number | None = Field(None, description="Of the project's fee.")
    due_on: Day | None = None
    completed_on: Day | None = Field(None, description="Today or earlier. It is then offered for billing.")


class NewMilestone(MilestoneChanges):
    project_id: Id
    name: Name


class MilestoneQuery(Paging):
    project_id: Id = UNSET
    invoiced: bool = UNSET


def _show(milestone: Milestone) -> ShownMilestone:
    currency = milestone.project.currency
    return ShownMilestone.of(
        milestone,
        amount=amount(milestone.amount, currency),
        percent=figure(milestone.percent, 0),
        currency=currency,
    )


@routes.add("GET", "milestones", Permission.INVOICE)
def list_milestones(request: ApiRequest, query: Query[MilestoneQuery]) -> Listing[ShownMilestone]:
    return query.page(milestones_of(request.member), lambda page: map(_show, page))


@routes.add("POST", "milestones", Permission.MANAGE_FIRM, creates=True)
def create_milestone(request: ApiRequest, body: NewMilestone) -> ShownMilestone:
    """For a fixed-fee project. Its milestones cannot come to more than its fee."""
    rows_among(projects_of(request.member), [body.project_id], "project_id")
    return _show(services.create_milestone(actor=request.member, today=request.today, **body.given()))


@routes.add("GET", "milestones/{int:milestone_id}", Permission.INVOICE)
def get_milestone(request: ApiRequest, milestone_id: int) -> ShownMilestone:
    return _show(find(milestones_of(request.member), pk=milestone_id))


@routes.add("PATCH", "milestones/{int:milestone_id}", Permission.MANAGE_FIRM)
def change_milestone(request: ApiRequest, milestone_id: int, body: MilestoneChanges) -> ShownMilestone:
    """One that an invoice holds cannot change."""
    values = body.given(but=["project_id"])
    milestone = services.update_milestone(
        actor=request.member, milestone_id=milestone_id, today=request.today, **values
    )
    if body.project_id not in (None, milestone.project_id):
        raise Invalid("A milestone cannot move to another project. Create one there.", field="project_id")
    return _show(milestone)


@routes.add("DELETE", "milestones/{int:milestone_id}", Permission.MANAGE_FIRM)
def delete_milestone(request: ApiRequest, milestone_id: int) -> None:
    services.delete_milestone(actor=request.member, milestone_id=milestone_id)
