from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from uuid import UUID, uuid5

from django.db import transaction
from django.db.models import Q

from invoicing.billing.selection import Selection, approved_in
from invoicing.billing.services import create_invoice
from invoicing.contracts.assignment import NO_CONTRACT
from invoicing.contracts.items import ItemClaims
from invoicing.invoices.models import Invoice
from invoicing.month_end import queries
from invoicing.month_end.queries import ClientMonth
from invoicing.sources.base import Wanted
from invoicing.sources.registry import unbilled_items
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from rates.models import Client
from rates.queries import clients_of
from timeentries.filtering.filters import EntryFilter


@dataclass
class Drafted:
    invoices: list[Invoice] = field(default_factory=list)
    refusals: list[tuple[Client, str]] = field(default_factory=list)


@transaction.atomic
def draft_month_end(
    *, actor: Member, through: date, today: date, shown: Mapping[int, str], request_key: UUID
) -> Drafted:
    """`shown` is each client's id with its fingerprint. One client's refusal leaves the others' drafts."""
    actor.require(Permission.INVOICE)
    # Clients, then entries, then items, each in id order, as the wizard locks them.
    clients = list(
        clients_of(actor).filter(pk__any=list(shown)).order_by("id").select_for_update(no_key=True)
    )
    if len(clients) < len(shown):
        raise Invalid("Choose from this firm's clients.")
    keys = {client: uuid5(request_key, str(client.pk)) for client in clients}
    repeated = Invoice.objects.filter(firm=actor.firm, request_key__in=keys.values())
    earlier = {invoice.client_id: invoice for invoice in repeated}
    months, entry_ids = _lock_ready_work(actor, through, today, clients)

    drafted = Drafted()
    for client in sorted(clients, key=lambda client: client.sort_name):
        month = months.get(client)
        try:
            if client.pk in earlier:
                invoice = earlier[client.pk]
            elif month is None:
                raise Refusal("There is nothing to bill. Someone may have just invoiced its time.")
            elif month.fingerprint != shown[client.pk]:
                raise Refusal("Its time or rates have changed. Check the new figures.")
            else:
                selection = Selection(
                    client,
                    month.grouping,
                    entry_ids=frozenset(entry_ids[client.pk]),
                    item_keys=frozenset(item.key for item in month.ready.items),
                )
                invoice = create_invoice(actor=actor, selection=selection, request_key=keys[client])
            drafted.invoices.append(invoice)
        except Refusal as refusal:
            drafted.refusals.append((client, refusal.message))
    return drafted


def _lock_ready_work(
    actor: Member, through: date, today: date, clients: list[Client]
) -> tuple[dict[Client | None, ClientMonth], dict[int, list[int]]]:
    standings = queries.standings_of(actor, today)
    entries = queries.unbilled_time(actor, through, standings)
    ready = entries.filter(approved_in(actor.firm), Q(contract=NO_CONTRACT), project__client__in=clients)
    held = ready.order_by("id").select_for_update(of=["self"], no_key=True)
    entry_ids = defaultdict(list)
    for client_id, pk in held.values_list("project__client", "id"):
        entry_ids[client_id].append(pk)
    locked = entries.filter(pk__any=[pk for own in entry_ids.values() for pk in own])
    wanted = Wanted([client.pk for client in clients], EntryFilter(date_to=through))
    claims = ItemClaims(actor.firm, (each.contract for each in standings))
    items = filter(claims.is_free, unbilled_items(actor.firm, wanted, lock=True))
    return {month.client: month for month in queries.by_client(actor, locked, (), items)}, entry_ids
