from datetime import date
from typing import Any

from ninja import Query
from pydantic import BaseModel, Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Figure, Id, price
from invup.api.routing import Routes
from invup.api.schemas import Shown, rows_among
from invup.db.finding import find
from invup.firms.queries import members_of
from invup.models import Member
from invup.money import day_seconds_of
from invup.roles import Permission
from rates.book import Outcome, Step, Work
from rates.chain import Source
from rates.directory.projects.queries import projects_seen_by
from rates.queries import load_rate_book, services_of
from rates.units import RateUnit, unit_fields, unit_of
from timeentries.queries import entries_for

routes = Routes("Rates")


class ShownStep(Shown):
    source: Source
    outcome: Outcome
    rate: Figure | None
    currency: str
    unit: RateUnit
    rate_id: int | None
    grade_id: int | None = Field(UNSET, description="At a grade's level, the member's grade on the day.")
    effective_from: date | None
    effective_to: date | None


class Explanation(Shown):
    currency: str
    rate: Figure | None = Field(description="What the rates give now.")
    rate_unit: RateUnit
    day_seconds: int | None
    rate_source: Source | None
    steps: list[ShownStep]
    cost_rate: Figure | None = UNSET
    cost_steps: list[ShownStep] = UNSET


class EntryExplanation(Explanation):
    locked_rate: Figure | None = Field(description="If there is one, it is what the entry is billed at.")
    locked_source: Source | None
    locked_day_seconds: int | None = Field(description="Null unless the locked rate is for a day.")


class WorkQuery(BaseModel):
    project_id: Id
    member_id: Id = Field(UNSET, description="By default the token's.")
    service_id: Id = UNSET
    date: Day = Field(UNSET, description="By default today.")


@routes.add("GET", "time/rates/explanation", Permission.SEE_OWN_RATES)
def explain_rate(request: ApiRequest, query: Query[WorkQuery]) -> Explanation:
    """The rate that this work would get, and what became of every level."""
    actor = request.member
    member_id = query.member_id or actor.pk
    if member_id != actor.pk:
        actor.require(Permission.SEE_ALL_TIME)
        rows_among(members_of(actor), [member_id], "member_id")
    if query.service_id:
        rows_among(services_of(actor), [query.service_id], "service_id")
    [project] = rows_among(projects_seen_by(actor), [query.project_id], "project_id")
    work = Work(member_id, project.pk, query.service_id, query.date or request.today, project.currency)
    return Explanation.of(work, **_walk(actor, work))


@routes.add("GET", "time/entries/{int:entry_id}/explanation", Permission.SEE_OWN_RATES)
def explain_entry(request: ApiRequest, entry_id: int) -> EntryExplanation:
    entry = find(entries_for(request.member), pk=entry_id)
    return EntryExplanation.of(
        entry,
        locked_rate=price(entry.locked_rate, entry.currency),
        locked_source=entry.locked_source or None,
        **_walk(request.member, entry.work),
    )


def _walk(actor: Member, work: Work) -> dict[str, Any]:
    book = load_rate_book(actor.firm, member_ids=[work.member_id], project_ids=[work.project_id])
    rate, source = book.bill_rate(work)
    walk: dict[str, Any] = {
        "rate": price(rate, work.currency),
        **unit_fields(book.day_lengths.get(work.project_id)),
        "rate_source": None if rate is None else source,
        "steps": [_show(step, work.currency) for step in book.explain_bill_rate(work)],
    }
    if actor.can(Permission.SEE_COSTS):
        walk["cost_rate"] = price(book.cost_rate(work), book.home_currency)
        walk["cost_steps"] = [_show(step, book.home_currency) for step in book.explain_cost_rate(work)]
    return walk


def _show(step: Step, wanted_currency: str) -> ShownStep:
    row = step.row
    currency = row.currency if row else wanted_currency
    return ShownStep.of(
        step,
        rate=price(step.rate, currency),
        currency=currency,
        unit=unit_of(day_seconds_of(step.rate)),
        rate_id=row and row.id,
        effective_from=row and row.effective_from,
        effective_to=row and row.effective_to,
        **({"grade_id": step.grading.grade_id} if step.grading else {}),
    )
