"""Entries as one member may see them, and the fields that entries and timers share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Any

from pydantic import Field

from invup.api.fields import UNSET, Figure, Id, Ids, Text, amount, price
from invup.api.schemas import Body, Shown
from invup.firms.queries import members_of
from invup.models import Member
from invup.money import day_seconds_of
from invup.roles import Permission
from rates.chain import Source
from rates.queries import projects_of, services_of, tasks_of, topics_of
from rates.units import RateUnit, unit_fields
from timeentries.models import Entry
from timeentries.pricing import price_entries
from timeentries.rules import doubts
from timeentries.topics import own_topics


class ShownWork(Shown):
    id: int
    member_id: int
    project_id: int
    service_id: int | None
    task_id: int | None
    topic_ids: list[int]
    date: date
    seconds: int
    description: str
    billable: bool


class ShownEntry(ShownWork):
    billed_seconds: int | None = Field(description="Null unless it was written down or up.")
    started_at: datetime | None
    ended_at: datetime | None
    approved: bool
    invoiced: bool = Field(description="Here, or in the tracker that it was imported from.")
    currency: str
    rate: Figure | None = UNSET
    rate_unit: RateUnit = UNSET
    day_seconds: int | None = Field(UNSET, description="The length of the day that a day rate is for.")
    rate_source: Source | None = UNSET
    rate_locked: bool = UNSET
    amount: Figure = UNSET
    cost_rate: Figure | None = Field(UNSET, description="In the firm's currency.")
    invoice_ids: list[int] = Field(UNSET, description="The drafts and invoices that hold it now.")
    warnings: list[str] = Field(UNSET, description="After a write, and only if its length looks like a slip.")


class WorkBody(Body):
    project_id: Id = UNSET
    service_id: Id | None = None
    task_id: Id | None = None
    topic_ids: Ids = UNSET
    description: Text = UNSET
    billable: bool = UNSET

    def arguments(self, actor: Member, *, but: Iterable[str] = ()) -> dict[str, Any]:
        return self.given(
            but=but,
            member=members_of(actor),
            project=projects_of(actor),
            service=services_of(actor),
            task=tasks_of(actor),
            topics=topics_of(actor),
        )


def show_entries(actor: Member, entries: list[Entry]) -> Iterator[ShownEntry]:
    firm = actor.firm
    topics = own_topics(firm, entries)
    invoice_ids = _invoice_ids(actor, entries) if actor.can(Permission.INVOICE) else None
    for priced in price_entries(firm, entries):
        entry = priced.entry
        seen: dict[str, Any] = {}
        if actor.can(Permission.SEE_OWN_RATES):
            seen["rate"] = price(priced.rate, entry.currency)
            seen |= unit_fields(day_seconds_of(priced.rate))
            seen["rate_source"] = None if priced.rate is None else priced.source
            seen["rate_locked"] = entry.is_locked
            seen["amount"] = amount(priced.amount, entry.currency)
        if actor.can(Permission.SEE_COSTS):
            seen["cost_rate"] = price(entry.cost_rate, firm.currency)
        if invoice_ids is not None:
            seen["invoice_ids"] = sorted(invoice_ids[entry.pk])
        yield ShownEntry.of(
            entry,
            topic_ids=sorted(topic.pk for topic in topics[entry.pk]),
            approved=entry.approved or not firm.approvals_required,
            invoiced=entry.invoiced or entry.invoiced_elsewhere,
            **seen,
        )


def show_entry(actor: Member, entry: Entry) -> ShownEntry:
    return next(show_entries(actor, [entry]))


def show_saved(actor: Member, entry: Entry) -> ShownEntry:
    shown = show_entry(actor, entry)
    if warnings := doubts.about_saved(entry):
        shown.warnings = warnings
    return shown


def _invoice_ids(actor: Member, entries: list[Entry]) -> dict[int, set[int]]:
    """Links belong to the app above, so they are reached by name."""
    held = Entry.objects.filter(firm=actor.firm, pk__any=[entry.pk for entry in entries if entry.invoiced])
    ids = defaultdict(set)
    for entry_id, invoice_id in held.filter(links__released=False).values_list("id", "links__line__invoice"):
        ids[entry_id].add(invoice_id)
    return ids
