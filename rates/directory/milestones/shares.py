"""Keeps a project's milestones within its fee. Callers hold the project's lock."""

from decimal import Decimal
from fractions import Fraction

from invup.money import ZERO, Money, round_money, share_out
from invup.refusals import Invalid
from invup.text import formats
from rates.models import Milestone, Project


def lock_milestones(project: Project) -> list[Milestone]:
    """In id order, as those who bill them lock them."""
    return list(project.milestones.order_by("id").select_for_update(no_key=True))


def share_fee(project: Project, milestones: list[Milestone], *, field: str) -> None:
    """Gives each percentage its amount, and saves those that are stored. An invoiced one keeps its amount."""
    fee, currency = project.fee or ZERO, project.currency
    percents = [each for each in milestones if each.percent]
    whole = round_money(
        sum(Fraction(fee * (each.percent or 0)) for each in percents) / Fraction(100), currency
    )
    left = whole - sum((each.amount for each in percents if each.invoiced), ZERO)
    shared = [each for each in percents if not each.invoiced]
    weights = [each.percent or ZERO for each in shared]
    for each, amount in zip(shared, share_out(left, weights, currency) if shared else (), strict=True):
        if amount <= 0:
            raise Invalid(f"“{each}” would be too small a part of the fee to bill.", field=field)
        each.amount = amount
    if (total := planned(milestones)) > fee:
        too_much, limit = (formats.money(Money(amount, currency)) for amount in (total, fee))
        raise Invalid(f"The milestones would come to {too_much}, but the fee is {limit}.", field=field)
    Milestone.objects.bulk_update([each for each in shared if each.pk], ["amount"])


def planned(milestones: list[Milestone]) -> Decimal:
    return sum((each.amount for each in milestones), ZERO)


def follow_new_fee(project: Project) -> None:
    milestones = lock_milestones(project)
    # What was invoiced was a percentage of the old fee, and from now on is only an amount.
    project.milestones.filter(invoiced=True).update(percent=None)
    for each in milestones:
        each.percent = None if each.invoiced else each.percent
    share_fee(project, milestones, field="fee")
