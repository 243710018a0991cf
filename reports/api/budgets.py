from collections.abc import Iterator

from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Figure, Id, Number, Whole, amount
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.models import Firm
from invup.roles import Permission
from reports.planning.budgets import services
from reports.planning.budgets.models import Budget
from reports.planning.budgets.queries import budgets_for, burns_of

routes = Routes("Budgets")


class ShownBudget(Shown):
    project_id: int
    seconds: int | None
    amount: Figure | None
    currency: str | None
    threshold: int
    used_seconds: int | None
    used_amount: Figure | None
    used_percent: int


class NewBudget(Body):
    shown_as = ShownBudget

    seconds: Whole | None = None
    amount: Number | None = Field(None, description="In the project's currency.")
    threshold: Whole = Field(UNSET, description="The percentage used at which admins and managers are told.")


class BudgetQuery(Paging):
    project_id: Id = UNSET


def show_each(firm: Firm, budgets: list[Budget]) -> Iterator[ShownBudget]:
    for burn in burns_of(firm, budgets):
        budget, currency = burn.budget, burn.budget.currency or None
        yield ShownBudget.of(
            budget,
            currency=currency,
            amount=amount(budget.amount, budget.currency) if budget.amount else None,
            used_amount=currency and amount(burn.used, currency),
            used_seconds=None if currency else int(burn.used),
            used_percent=burn.percent,
        )


@routes.add("GET", "budgets", Permission.LOG_TIME)
def list_budgets(request: ApiRequest, query: Query[BudgetQuery]) -> Listing[ShownBudget]:
    """Staff need to manage a project, and see only the budgets of those that they manage."""
    actor = request.member
    return query.page(budgets_for(actor), lambda budgets: show_each(actor.firm, budgets))


@routes.add("POST", "projects/{int:project_id}/budget", Permission.MANAGE_FIRM)
def set_budget(request: ApiRequest, project_id: int, body: NewBudget) -> ShownBudget:
    """Give `seconds` or `amount`. It replaces any budget that the project has."""
    budget = services.set_budget(actor=request.member, project_id=project_id, **body.given())
    return next(show_each(request.member.firm, [budget]))


@routes.add("DELETE", "projects/{int:project_id}/budget", Permission.MANAGE_FIRM)
def remove_budget(request: ApiRequest, project_id: int) -> None:
    services.remove_budget(actor=request.member, project_id=project_id)
