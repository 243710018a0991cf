from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date

from invoicing.invoices.models import Invoice, Link
from invoicing.wizard.grouping import Grouping
from invup.models import Member
from invup.names import sort_key
from invup.roles import Permission
from rates.models import Client
from rates.queries import clients_of
from timeentries.models import UNBILLED
from timeentries.pricing import Totals, priced_groups
from timeentries.queries import entries_for
from timeentries.retainers.scope import retainer_time


@dataclass
class Unbilled:
    """A client's billable time that no invoice holds. Without a client, that of internal projects."""

    client: Client | None
    ready: Totals = field(default_factory=Totals)
    awaiting_approval: Totals = field(default_factory=Totals)
    since: date | None = None


def unbilled_by_client(actor: Member, client: Client | None = None) -> list[Unbilled]:
    actor.require(Permission.INVOICE)
    entries = entries_for(actor).filter(UNBILLED, billable=True).exclude(retainer_time(actor.firm))
    if client:
        entries = entries.filter(project__client=client)
    rows: dict[int | None, Unbilled] = defaultdict(lambda: Unbilled(None))
    for group in priced_groups(actor.firm, entries, "project__client", "approved"):
        client_id, approved = group.key
        if group.billable:
            row = rows[client_id]
            (row.ready if approved or not actor.firm.approvals_required else row.awaiting_approval).add(group)
            row.since = min(row.since or date.max, group.first_date)
    for found in clients_of(actor).filter(pk__in=[pk for pk in rows if pk]):
        rows[found.pk].client = found
    return sorted(rows.values(), key=lambda row: (not row.client, sort_key(str(row.client))))


def remembered_grouping(client: Client) -> Grouping:
    used = Invoice.objects.filter(firm=client.firm_id, client=client).exclude(grouping="").order_by("-id")
    return Grouping(used.values_list("grouping", flat=True).first() or Grouping.PROJECT)


def invoices_holding(actor: Member, entry_ids: Collection[int]) -> dict[int | None, list[Invoice]]:
    actor.require(Permission.INVOICE)
    links = Link.objects.filter(firm=actor.firm, entry__in=entry_ids, released=False)
    holders = defaultdict(list)
    for link in links.select_related("line__invoice").order_by("id"):
        holders[link.entry_id].append(link.line.invoice)
    return dict(holders)
