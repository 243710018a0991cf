from collections.abc import Sequence
from uuid import UUID

from django.db import transaction

from invoicing.billing.preview import Preview, preview_invoice
from invoicing.billing.selection import Selection
from invoicing.defaults.queries import as_columns
from invoicing.invoices.drafts import start_draft
from invoicing.invoices.item_links import link_items
from invoicing.invoices.links import link_entries
from invoicing.invoices.models import Invoice, Line
from invoicing.invoices.stored_totals import check_size, update_totals
from invoicing.rules.grouping import PlannedLine
from invoicing.sources.registry import count_items
from invup.audit.models import Area, Code
from invup.audit.services import record
from invup.db.finding import find
from invup.models import Member
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from rates.models import equation
from rates.queries import clients_of

MOST_NAMED = 20


@transaction.atomic
def create_invoice(
    *,
    actor: Member,
    selection: Selection,
    fingerprint: str | None = None,
    confirm_rebill: bool = False,
    request_key: UUID | None = None,
) -> Invoice:
    """Draft the selected work. With a preview's `fingerprint`, only if that is still what it makes."""
    actor.require(Permission.INVOICE)
    firm = actor.firm
    # One at a time for each client, so that a repeated request finds the first one's invoice.
    client = find(clients_of(actor).select_for_update(no_key=True), pk=selection.client.pk)
    if request_key and (earlier := Invoice.objects.filter(firm=firm, request_key=request_key).first()):
        return earlier
    preview = preview_invoice(actor, selection, lock=True)
    _check(selection, preview, fingerprint, confirm_rebill)

    days = [entry.date for entry in preview.entries] + [item.date for item in preview.items]
    invoice = start_draft(
        firm,
        client,
        preview.terms,
        currency=preview.currency,
        request_key=request_key,
        grouping=selection.grouping,
        rounding=preview.rounding,
        period_start=min(days),
        period_end=max(days),
    )
    taxes = as_columns(preview.taxes)
    fill_draft(actor, invoice, [(Line(**taxes), planned) for planned in preview.lines])
    if preview.rebilled:
        again, holders = count_of(preview.rebilled, "entry", "entries"), ", ".join(map(str, preview.holders))
        record(
            actor,
            Area.INVOICE,
            f"Billed {again} again on {invoice}, already on {holders}",
            invoice,
            code=Code.REBILL_CONFIRMED,
        )
    return invoice


def fill_draft(
    actor: Member, invoice: Invoice, lines: Sequence[tuple[Line, PlannedLine]], origin: str = ""
) -> None:
    """Completes each unsaved line from its plan, and links what it bills, which the caller has locked."""
    for position, (line, planned) in enumerate(lines, start=1):
        check_size(planned.figures.amount)
        line.firm, line.invoice, line.position, line.name = invoice.firm, invoice, position, planned.name
        line.quantity, line.unit, line.unit_price, line.amount = planned.figures
        line.conversion = planned.conversion
    Line.objects.bulk_create((line for line, _ in lines), batch_size=2000)
    billed = [(line, entry) for line, planned in lines for entry in planned.entries]
    locked = link_entries(invoice.firm, billed)
    items = [(line, item) for line, planned in lines for item in planned.items]
    link_items(invoice.firm, items)
    update_totals(invoice)

    included = sum(entry.covered for _, entry in billed if entry.is_overage)
    seconds = sum(planned.seconds for _, planned in lines) + included
    time = f"{count_of(len(billed), 'entry', 'entries')}, {formats.hours(seconds)} h" if billed else ""
    rates = dict.fromkeys(
        equation(line.source_currency, line.exchange_rate, invoice.currency)
        for line, _ in lines
        if line.exchange_rate
    )
    source = "; ".join(filter(None, [origin, time, count_items(item.source for _, item in items), *rates]))
    total = formats.money(invoice.total_money)
    record(actor, Area.INVOICE, f"Created {invoice} for {invoice.client} from {source}: {total}", invoice)
    if locked:
        how = " as the contract billed them, replacing any lock" if origin else ""
        record(
            actor,
            Area.LOCK,
            f"Locked the rate of {count_of(locked, 'entry', 'entries')} on {invoice}{how}",
            invoice,
        )


def check_one_currency(preview: Preview) -> None:
    if preview.cannot_convert:
        raise preview.cannot_convert
    if preview.needs_currency:
        currencies = " and ".join(share.currency for share in preview.by_currency)
        raise Refusal(f"These entries are in {currencies}. Choose which currency to bill now, or convert.")


def named_but_left_out(selection: Selection, preview: Preview) -> list[int]:
    return sorted((selection.entry_ids or frozenset()) - {entry.id for entry in preview.entries})


def _check(selection: Selection, preview: Preview, fingerprint: str | None, confirm_rebill: bool) -> None:
    check_one_currency(preview)
    if left_out := named_but_left_out(selection, preview):
        ids = ", ".join(map(str, left_out[:MOST_NAMED])) + (", …" if left_out[MOST_NAMED:] else "")
        raise Refusal(
            f"{count_of(len(left_out), 'entry', 'entries')} cannot be billed here: {ids}. Each is already "
            "invoiced, not billable, not approved, or outside this client, currency or filter.",
            field="entry_ids",
        )
    if not preview.lines:
        raise Refusal("There is nothing to bill. Someone may have just invoiced these entries.")
    if fingerprint is not None and fingerprint != preview.fingerprint:
        raise Refusal("Entries or rates have changed, so nothing was created. Check the new preview.")
    if preview.rebilled and not confirm_rebill:
        holders = ", ".join(map(str, preview.holders))
        raise Refusal(
            f"{count_of(preview.rebilled, 'entry is', 'entries are')} already on {holders}. "
            "Confirm that you mean to bill this time again, or exclude invoiced entries."
        )
    check_size(preview.work)
