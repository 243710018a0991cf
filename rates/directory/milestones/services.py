from datetime import date
from decimal import Decimal
from typing import Any, TypedDict, Unpack

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import assign, record, would_change
from invup.db.finding import find
from invup.db.validation import check_amount, cleaned, figure_in
from invup.models import Member
from invup.money import ZERO, Money
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from rates.directory.milestones.queries import milestones_of
from rates.directory.milestones.shares import lock_milestones, share_fee
from rates.models import Milestone, Project
from rates.queries import projects_of


class MilestoneValues(TypedDict, total=False):
    """Giving one of `amount` and `percent` replaces the other."""

    name: str
    amount: Money | Decimal | None
    percent: Decimal | None
    due_on: date | None
    completed_on: date | None


@transaction.atomic
def create_milestone(
    *, actor: Member, project_id: int, today: date, **values: Unpack[MilestoneValues]
) -> Milestone:
    project = _lock_project(actor, project_id)
    milestone = Milestone(firm=actor.firm, project=project, amount=ZERO)
    _save(
        actor,
        milestone,
        [*lock_milestones(project), milestone],
        {"name": "", "amount": None, **values},
        today,
    )
    return milestone


@transaction.atomic
def update_milestone(
    *, actor: Member, milestone_id: int, today: date, **values: Unpack[MilestoneValues]
) -> Milestone:
    milestone, all_of_them = _lock(actor, milestone_id)
    _save(actor, milestone, all_of_them, dict(values), today)
    return milestone


@transaction.atomic
def delete_milestone(*, actor: Member, milestone_id: int) -> None:
    milestone, all_of_them = _lock(actor, milestone_id)
    _refuse_if_invoiced(milestone)
    record(actor, Area.INVOICE, f"Deleted {_describe(milestone)}", milestone)
    all_of_them.remove(milestone)
    milestone.delete()
    if milestone.project.has_fixed_fee:
        share_fee(milestone.project, all_of_them, field="percent")


def _lock_project(actor: Member, project_id: int) -> Project:
    actor.require(Permission.MANAGE_FIRM)
    return find(projects_of(actor).select_for_update(of=["self"], no_key=True), pk=project_id)


def _lock(actor: Member, milestone_id: int) -> tuple[Milestone, list[Milestone]]:
    """It, and all of its project's."""
    actor.require(Permission.MANAGE_FIRM)
    project = _lock_project(actor, find(milestones_of(actor), pk=milestone_id).project_id)
    all_of_them = lock_milestones(project)
    # It may have been deleted while the lock was awaited.
    stored = find(project.milestones, pk=milestone_id)
    return all_of_them[all_of_them.index(stored)], all_of_them


def _save(
    actor: Member, milestone: Milestone, all_of_them: list[Milestone], values: dict[str, Any], today: date
) -> None:
    project, is_new = milestone.project, milestone.pk is None
    values = cleaned(Milestone, _with_one_price(milestone, values))
    if not would_change(milestone, values, *values):
        return
    if not project.has_fixed_fee:
        raise Refusal(f"{project} has no fixed fee. Give it one before you plan its milestones.")
    _refuse_if_invoiced(milestone)
    if would_change(milestone, values, "completed_on") and (values["completed_on"] or today) > today:
        raise Invalid("Enter today or an earlier day. A plan goes in the due date.", field="completed_on")
    changes = assign(milestone, values)
    share_fee(project, all_of_them, field="percent" if milestone.percent else "amount")
    milestone.save()
    verb = "Added" if is_new else "Changed"
    if not is_new and values.keys() == {"completed_on"}:
        verb = "Completed" if milestone.completed_on else "Reopened"
    record(actor, Area.INVOICE, f"{verb} {_describe(milestone)}", milestone, changes)


def _with_one_price(milestone: Milestone, values: dict[str, Any]) -> dict[str, Any]:
    if not values.keys() & {"amount", "percent"}:
        return values
    currency, rest = milestone.project.currency, {**values}
    amount, percent = rest.pop("amount", None), rest.pop("percent", None)
    amount = None if amount is None else figure_in(currency, amount, "amount")
    if milestone.pk and amount is not None and percent is not None:
        # A record that is sent back whole has both, of which at most one was edited.
        if amount == milestone.amount:
            amount = None
        elif percent == milestone.percent:
            percent = None
    if (amount is None) == (percent is None):
        raise Invalid("Give an amount or a percentage of the fee, but not both.", field="amount")
    if amount is not None:
        check_amount(amount, currency, "amount")
        return rest | {"amount": amount, "percent": None}
    if not 0 < percent <= 100:
        raise Invalid("Enter a percentage above 0, up to 100.", field="percent")
    return rest | {"percent": percent}


def _refuse_if_invoiced(milestone: Milestone) -> None:
    if milestone.invoiced:
        raise Refusal(
            f"“{milestone}” is on an invoice. Remove it from the draft, or void or credit the invoice."
        )


def _describe(milestone: Milestone) -> str:
    return f"the milestone “{milestone}” of {milestone.project}: {formats.money(milestone.money)}"
