from invup.roles import Role
from tests.access.walk import Page, row
from tests.factories import FixedFeeProjectFactory, MilestoneFactory


@row
def fixed_fee_project(world):
    return FixedFeeProjectFactory(firm=world.firm, client=world.client)


@row
def milestone(world):
    return MilestoneFactory(actor=world.owner, project=world.fixed_fee_project, completed_on=None)


def a_milestone(world):
    return {"name": "Launch", "percent": "25"}


PAGES = [
    Page("fees:billing", Role.ADMIN, ("project",), data=lambda world: {"billing": "fixed_fee", "fee": "900"}),
    Page("fees:milestones", Role.ADMIN, ("fixed_fee_project",)),
    Page("fees:add", Role.ADMIN, ("fixed_fee_project",), data=a_milestone),
    Page("fees:edit", Role.ADMIN, ("milestone",), data=a_milestone),
    Page("fees:complete", Role.ADMIN, ("milestone",), method="post"),
    Page("fees:delete", Role.ADMIN, ("milestone",), data=lambda world: {}),
]
