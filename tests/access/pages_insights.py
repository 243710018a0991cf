from decimal import Decimal

from invup.roles import Role
from reports.planning.budgets.services import set_budget
from reports.planning.deals.services import create_deal
from tests.access.walk import Page, row


@row
def budgeted_project(world):
    return set_budget(actor=world.owner, project_id=world.project.pk, seconds=36_000).project


@row
def deal(world):
    plan = {world.staff: 3600}
    return create_deal(actor=world.owner, client=world.client, name="Offer", value=Decimal(900), plan=plan)


def offered(world):
    return {"name": "Review", "value": "500"}


def nothing(world):
    return {}


PAGES = [
    Page("dashboard:show", Role.STAFF),
    Page("dashboard:utilisation", Role.ACCOUNTANT),
    Page("dashboard:margin", Role.ADMIN),
    Page("leakage:show", Role.ACCOUNTANT),
    Page("leakage:below_cost", Role.ADMIN),
    Page("budgets:list", Role.ACCOUNTANT),
    Page("budgets:show", Role.ADMIN, ("budgeted_project",)),
    Page("budgets:edit", Role.ADMIN, ("project",), data=lambda world: {"amount": "900", "threshold": "80"}),
    Page("budgets:remove", Role.ADMIN, ("budgeted_project",), data=nothing),
    Page("deals:list", Role.ACCOUNTANT, ("client",)),
    Page("deals:create", Role.ADMIN, ("client",), data=offered),
    Page("deals:edit", Role.ADMIN, ("deal",), data=offered),
    Page("deals:win", Role.ADMIN, ("deal",), data=lambda world: {"budget_in_hours": "money"}),
    Page("deals:lose", Role.ADMIN, ("deal",), method="post"),
    Page("deals:reopen", Role.ADMIN, ("deal",), method="post"),
    Page("deals:delete", Role.ADMIN, ("deal",), data=nothing),
]
