from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from invup.audit.models import Area
from invup.audit.services import Changes, assign, record
from invup.db.finding import find
from invup.db.validation import check_amount, cleaned, figure_in
from invup.models import Member
from invup.money import Money, round_money
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from rates.directory.projects.services import create_project
from rates.models import Client
from rates.records import check_own
from reports.planning.budgets.services import set_budget
from reports.planning.deals.models import Deal, PlannedTime, Stage
from reports.planning.deals.queries import deals_for, planned_seconds
from reports.planning.hours import check_planned_time

# Each member's planned seconds.
Plan = Mapping[Member, int]


@transaction.atomic
def create_deal(*, actor: Member, client: Client, name: str, value: Money | Decimal, plan: Plan) -> Deal:
    """The value is in the client's currency."""
    actor.require(Permission.MANAGE_FIRM)
    check_own(actor, [client], "client")
    if client.archived:
        raise Refusal(f"{client} is archived. Restore it to add a deal.", field="client")
    deal = Deal(firm=actor.firm, client=client, currency=client.currency)
    _audit(actor, "Added", deal, _save(actor, deal, {"name": name, "value": value}, plan))
    return deal


@transaction.atomic
def update_deal(*, actor: Member, deal_id: int, plan: Plan | None = None, **values: Any) -> Deal:
    if unknown := values.keys() - {"name", "value"}:
        raise TypeError(f"Not among a deal's details: {sorted(unknown)}")
    deal = _locked(actor, deal_id)
    check_open(deal)
    deal.value = round_money(deal.value, deal.currency)
    if changes := _save(actor, deal, values, plan):
        _audit(actor, "Changed", deal, changes)
    return deal


@transaction.atomic
def win_deal(*, actor: Member, deal_id: int, today: date, budget_in_hours: bool = False) -> Deal:
    """Makes its project, with the value or the planned hours as the budget. Winning again does nothing."""
    deal = _locked(actor, deal_id)
    if deal.stage == Stage.WON:
        return deal
    check_open(deal)
    seconds = planned_seconds(deal) if budget_in_hours else None
    if seconds == 0:
        raise Invalid("This deal has no planned hours to make a budget of.", field="budget_in_hours")
    project = create_project(actor=actor, name=deal.name, client=deal.client, currency=deal.currency)
    set_budget(actor=actor, project_id=project.pk, seconds=seconds, amount=None if seconds else deal.money)
    deal.project = project
    return _move(actor, deal, Stage.WON, today, "Won")


@transaction.atomic
def lose_deal(*, actor: Member, deal_id: int, today: date) -> Deal:
    return _move(actor, _not_won(actor, deal_id), Stage.LOST, today, "Lost")


@transaction.atomic
def reopen_deal(*, actor: Member, deal_id: int) -> Deal:
    return _move(actor, _not_won(actor, deal_id), Stage.OPEN, None, "Reopened")


@transaction.atomic
def delete_deal(*, actor: Member, deal_id: int) -> None:
    """A won deal's project stays."""
    deal = _locked(actor, deal_id)
    _audit(actor, "Deleted", deal)
    deal.delete()


def check_open(deal: Deal) -> None:
    if deal.stage != Stage.OPEN:
        advice = "Reopen it first" if deal.stage == Stage.LOST else "Change its project instead"
        raise Refusal(f"{deal} has been {deal.stage}. {advice}.")


def _locked(actor: Member, deal_id: int) -> Deal:
    actor.require(Permission.MANAGE_FIRM)
    return find(deals_for(actor).select_for_update(of=["self"], no_key=True), pk=deal_id)


def _not_won(actor: Member, deal_id: int) -> Deal:
    deal = _locked(actor, deal_id)
    if deal.stage == Stage.WON:
        check_open(deal)
    return deal


def _move(actor: Member, deal: Deal, stage: Stage, day: date | None, verb: str) -> Deal:
    if deal.stage != stage:
        deal.stage, deal.closed_on = stage, day
        deal.save()
        _audit(actor, verb, deal)
    return deal


def _save(actor: Member, deal: Deal, values: dict[str, Any], plan: Plan | None) -> Changes:
    if "value" in values:
        value = figure_in(deal.currency, values["value"], "value")
        check_amount(value, deal.currency, "value")
        values["value"] = round_money(value, deal.currency)
    before = {part.member: part.seconds for part in deal.plan.all()} if deal.pk else {}
    changes = assign(deal, cleaned(Deal, values))
    deal.save()
    if plan is not None and plan != before:
        check_own(actor, plan, "plan")
        for seconds in [*plan.values(), sum(plan.values())] if plan else ():
            check_planned_time(seconds, "plan")
        PlannedTime.objects.filter(firm=actor.firm, deal=deal).delete()
        PlannedTime.objects.bulk_create(
            PlannedTime(firm=actor.firm, deal=deal, member=member, seconds=seconds)
            for member, seconds in plan.items()
        )
        changes["planned hours"] = (_written(before), _written(plan))
    return changes


def _written(plan: Plan) -> str:
    return ", ".join(sorted(f"{member} {formats.plain_hours(seconds)}" for member, seconds in plan.items()))


def _audit(actor: Member, verb: str, deal: Deal, changes: Changes | None = None) -> None:
    record(actor, Area.SETTINGS, f"{verb} the deal {deal} with {deal.client}", deal, changes)
