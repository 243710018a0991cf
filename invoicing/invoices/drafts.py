"""Services that change a draft."""

from decimal import Decimal
from typing import TypedDict, Unpack

from django.db import transaction
from django.db.models import Max, QuerySet

from invoicing.invoices import queries
from invoicing.invoices.links import release_links
from invoicing.invoices.models import Invoice, Line, Link
from invoicing.invoices.totals import check_amount, update_totals
from invoicing.wizard.lines import Unit
from invup import formats
from invup.audit.models import Area
from invup.audit.services import assign, record
from invup.models import Member
from invup.money import multiply
from invup.names import count_of
from invup.refusals import Refusal


class DraftChanges(TypedDict, total=False):
    notes: str


class LineChanges(TypedDict, total=False):
    name: str
    quantity: Decimal
    unit_price: Decimal


def lock_draft(actor: Member, invoice_id: int) -> Invoice:
    invoice = queries.lock_invoice(actor, invoice_id)
    if not invoice.is_draft:
        raise Refusal(f"{invoice} has been issued, so it is no longer a draft. Void it to start again.")
    return invoice


@transaction.atomic
def edit_draft(*, actor: Member, invoice_id: int, **values: Unpack[DraftChanges]) -> Invoice:
    invoice = lock_draft(actor, invoice_id)
    if changes := assign(invoice, values):
        invoice.save()
        update_totals(invoice)
        record(actor, Area.INVOICE, f"Changed the details of {invoice}", invoice, changes)
    return invoice


@transaction.atomic
def add_line(*, actor: Member, invoice_id: int, name: str, quantity: Decimal, unit_price: Decimal) -> Line:
    invoice = lock_draft(actor, invoice_id)
    line = Line(
        firm=actor.firm,
        invoice=invoice,
        position=invoice.lines.aggregate(last=Max("position", default=0))["last"] + 1,
        name=name,
        quantity=quantity,
        unit=Unit.PIECE,
        unit_price=unit_price,
    )
    _save_line(line)
    record(actor, Area.INVOICE, f"Added {_describe(line)} to {invoice}", invoice)
    return line


@transaction.atomic
def edit_line(*, actor: Member, invoice_id: int, line_id: int, **values: Unpack[LineChanges]) -> Line:
    """The line's links stay as they are: they say what the time was worth."""
    invoice = lock_draft(actor, invoice_id)
    line = invoice.lines.get(pk=line_id)
    before = _describe(line)
    if changes := assign(line, values):
        _save_line(line)
        record(actor, Area.INVOICE, f"Changed {before} to {_describe(line)} on {invoice}", invoice, changes)
    return line


@transaction.atomic
def delete_line(*, actor: Member, invoice_id: int, line_id: int, unlock: bool = False) -> None:
    invoice = lock_draft(actor, invoice_id)
    line = invoice.lines.get(pk=line_id)
    record(actor, Area.INVOICE, f"Removed {_describe(line)} from {invoice}", invoice)
    release(actor, invoice, line.links.all(), unlock=unlock)
    line.delete()
    update_totals(invoice)
    _narrow_period(invoice)


@transaction.atomic
def delete_draft(*, actor: Member, invoice_id: int, unlock: bool = False) -> None:
    invoice = lock_draft(actor, invoice_id)
    total = formats.money(invoice.total, invoice.currency)
    record(actor, Area.INVOICE, f"Deleted {invoice} for {invoice.client}: {total}", invoice)
    release(actor, invoice, queries.links_of(invoice), unlock=unlock)
    # Lines first: their trigger looks at the invoice.
    invoice.lines.all().delete()
    invoice.delete()


def release(actor: Member, invoice: Invoice, links: QuerySet[Link], *, unlock: bool) -> None:
    if freed := release_links(actor.firm, links, unlock=unlock):
        entries = count_of(freed, "entry", "entries")
        record(actor, Area.INVOICE, f"Released {entries} from {invoice}", invoice)
        if unlock:
            record(actor, Area.LOCK, f"Unlocked the rate of {entries} released from {invoice}", invoice)


def _save_line(line: Line) -> None:
    line.amount = multiply(line.quantity, line.unit_price, line.invoice.currency)
    check_amount(line.amount)
    line.save()
    update_totals(line.invoice)


def _narrow_period(invoice: Invoice) -> None:
    days = queries.links_of(invoice).values_list("date", flat=True)
    invoice.period_start, invoice.period_end = days.first(), days.last()
    invoice.save(update_fields=["period_start", "period_end"])


def _describe(line: Line) -> str:
    quantity = formats.number(line.quantity, line.quantity_places)
    return f"“{line.name}” ({quantity} × {formats.price(line.unit_price, line.invoice.currency)})"
