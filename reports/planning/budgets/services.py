from decimal import Decimal

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.db.validation import check_amount, figure_in
from invup.models import Member
from invup.money import Money
from invup.refusals import Invalid
from invup.roles import Permission
from rates.models import Project
from rates.queries import projects_of
from reports.planning.budgets.models import DEFAULT_THRESHOLD, Budget
from reports.planning.budgets.queries import budgets_for, size_of, write
from reports.planning.hours import check_planned_time


@transaction.atomic
def set_budget(
    *,
    actor: Member,
    project_id: int,
    seconds: int | None = None,
    amount: Money | Decimal | None = None,
    threshold: int = DEFAULT_THRESHOLD,
) -> Budget:
    """Replaces any that the project has. An amount is in the project's currency."""
    project = _locked(actor, project_id)
    if (seconds is None) == (amount is None):
        raise Invalid("Give either hours or an amount.", field="amount")
    if seconds is not None:
        check_planned_time(seconds, "seconds")
    if amount is not None:
        amount = figure_in(project.currency, amount, "amount")
        check_amount(amount, project.currency, "amount")
    if not 1 <= threshold <= 100:
        raise Invalid("Enter a percentage from 1 to 100.", field="threshold")
    budget = budgets_for(actor).filter(project=project).first() or Budget(firm=actor.firm, project=project)
    before = _describe(budget) if budget.pk else None
    budget.seconds, budget.amount, budget.threshold = seconds, amount, threshold
    budget.currency = "" if amount is None else project.currency
    budget.save()
    if before != (after := _describe(budget)):
        record(actor, Area.SETTINGS, f"Set the budget of {project}", budget, {"budget": (before, after)})
    return budget


@transaction.atomic
def remove_budget(*, actor: Member, project_id: int) -> None:
    project = _locked(actor, project_id)
    budget = find(budgets_for(actor), project=project)
    changes = {"budget": (_describe(budget), None)}
    record(actor, Area.SETTINGS, f"Removed the budget of {project}", budget, changes)
    budget.delete()


def _locked(actor: Member, project_id: int) -> Project:
    actor.require(Permission.MANAGE_FIRM)
    return find(projects_of(actor).select_for_update(of=["self"], no_key=True), pk=project_id)


def _describe(budget: Budget) -> str:
    return f"{write(budget, size_of(budget))}, with a notice at {budget.threshold}%"
