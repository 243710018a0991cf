"""Why an entry has its rate, and which rate it would get, as one member may see it."""

from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from invup.models import Member
from invup.money import Money, day_seconds_of, value_of
from invup.roles import Permission
from rates.book import Step
from rates.chain import Source
from rates.models import Billing
from rates.units import DayRounding
from timeentries.models import Entry
from timeentries.pricing import book_for, price_entries
from timeentries.valuation import is_billable


def explain(actor: Member, entry: Entry) -> dict[str, Any]:
    if not actor.can(Permission.SEE_OWN_RATES):
        return {}
    book = book_for(actor.firm, [entry], to_explain=True)
    today = book.bill_rate(entry.work)
    locked_rate = None if entry.locked_source == Source.NO_RATE else entry.lock
    explanation: dict[str, Any] = {
        "bill_steps": [_without_cost(step) for step in book.explain_bill_rate(entry.work)],
        "today": today,
        "lock_differs": entry.is_locked and locked_rate != today.rate,
    }
    if day_seconds := day_seconds_of(entry.lock if entry.is_locked else today.rate):
        explanation["day_terms"] = _day_terms(entry, day_seconds)
    if actor.can(Permission.SEE_COSTS):
        rate, home = entry.cost_rate, actor.firm.currency
        explanation["cost"] = {
            "rate": rate,
            "amount": None if rate is None else Money(value_of(entry.seconds, rate, home), home),
            "differs": rate != book.cost_rate(entry.work),
            "steps": book.explain_cost_rate(entry.work),
        }
    return explanation


def _day_terms(entry: Entry, day_seconds: int) -> dict[str, Any]:
    project = entry.project
    is_rounded = project.day_rounding != DayRounding.EXACT and project.billing == Billing.HOURLY
    return {"seconds": day_seconds, "rounding": project.get_day_rounding_display() if is_rounded else ""}


def _without_cost(step: Step) -> Step:
    return replace(step, row=step.row._replace(cost_rate=None)) if step.row else step


class Quote(NamedTuple):
    rate: Decimal | None
    source: Source
    currency: str
    billable: bool
    keeps_lock: bool
    drops_lock: bool


def quote(actor: Member, draft: Entry | None, saved: Entry | None = None) -> Quote | None:
    """The rate that saving `draft`, as a new entry or in place of `saved`, would give it."""
    if draft is None or not actor.can(Permission.SEE_OWN_RATES):
        return None
    stays = saved is not None and saved.work == draft.work._replace(currency=saved.currency)
    [priced] = price_entries(actor.firm, [saved if saved and stays else draft])
    locked = saved is not None and saved.is_locked
    return Quote(
        priced.rate,
        priced.source,
        priced.entry.currency,
        billable=is_billable(draft.billable and draft.project.billing != Billing.NON_BILLABLE, priced.source),
        keeps_lock=locked and stays,
        drops_lock=locked and not stays,
    )
