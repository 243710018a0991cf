from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from django.db.models import QuerySet

from invoicing.billing.expected import DraftTotals, Expected, first_day_of
from invoicing.billing.habits import last_groupings
from invoicing.billing.summing import item_drafts, wizard_drafts
from invoicing.invoices.models import Invoice, Link
from invoicing.rules.grouping import Grouping
from invoicing.sources.base import Wanted
from invoicing.sources.registry import unbilled_items
from invup.models import Member
from invup.roles import Permission
from invup.text.strings import sort_key
from rates.models import Client
from rates.queries import clients_of
from timeentries.filtering.filters import EntryFilter
from timeentries.models import UNBILLED, Entry
from timeentries.queries import entries_for
from timeentries.retainers.scope import retainer_time
from timeentries.valuation import BILLED_BY_TIME


@dataclass
class Unbilled:
    """A client's billable work that no invoice holds. Without a client, that of internal projects."""

    client: Client | None
    ready: DraftTotals = field(default_factory=DraftTotals)
    awaiting_approval: DraftTotals = field(default_factory=DraftTotals)
    since: date | None = None

    def add_draft(self, draft: Expected) -> None:
        self.since = min(filter(None, [self.since, first_day_of(draft)]), default=None)
        if draft.run is None:
            self.ready.add_draft(draft)
        for time in draft.waiting:
            if (piece := draft.pieces[time.id]).awaits_approval:
                self.awaiting_approval.add_time(time, piece)
                self.awaiting_approval.add_value(time)
        for item in draft.waiting_items:
            self.awaiting_approval.add_item(item)
            self.awaiting_approval.add_amount(item.amount, item.currency)


def unbilled_entries(actor: Member) -> QuerySet[Entry]:
    actor.require(Permission.INVOICE)
    return (
        entries_for(actor).filter(UNBILLED, BILLED_BY_TIME, billable=True).exclude(retainer_time(actor.firm))
    )


def unbilled_by_client(
    actor: Member, client: Client | None = None, *, within: EntryFilter | None = None
) -> list[Unbilled]:
    """What the wizard would draft if it were given all that it offers, contracts' time included."""
    entries = unbilled_entries(actor)
    if within:
        entries = within.apply(entries)
    if client:
        entries = entries.filter(project__client=client)
    rows: dict[int | None, Unbilled] = defaultdict(lambda: Unbilled(None))
    items = unbilled_items(actor.firm, Wanted([client.pk] if client else None, within or EntryFilter()))
    for draft in (*wizard_drafts(actor.firm, entries), *item_drafts(items)):
        rows[draft.client_id].add_draft(draft)
    for found in clients_of(actor).filter(pk__in=[pk for pk in rows if pk]):
        rows[found.pk].client = found
    return sorted(rows.values(), key=lambda row: (not row.client, sort_key(str(row.client))))


def remembered_grouping(client: Client) -> Grouping:
    return remembered_groupings(client.firm_id, [client.pk])[client.pk]


def remembered_groupings(firm_id: int, client_ids: Collection[int]) -> dict[int, Grouping]:
    """That of each client's last invoice from the wizard."""
    return last_groupings(firm_id, client_ids)


def invoices_holding(actor: Member, entry_ids: Collection[int]) -> dict[int | None, list[Invoice]]:
    actor.require(Permission.INVOICE)
    links = Link.objects.filter(firm=actor.firm, entry__in=entry_ids, released=False)
    holders = defaultdict(list)
    for link in links.select_related("line__invoice").order_by("id"):
        holders[link.entry_id].append(link.line.invoice)
    return dict(holders)
