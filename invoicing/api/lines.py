"""An invoice's lines, and the work behind them."""

from datetime import date
from typing import Annotated

from ninja import Query
from pydantic import Field

from invoicing.api.schemas import Release, ShownLine, show_line
from invoicing.invoices import drafts
from invoicing.invoices.models import ItemLink, Link
from invoicing.invoices.queries import invoices_for, item_links_of, links_of
from invoicing.rules.lines import Unit
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Figure, Id, Ids, Number, amount, price
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging, Shown
from invup.db.finding import find
from invup.roles import Permission
from rates.chain import Source
from rates.units import RateUnit, unit_fields

routes = Routes("Invoice lines")


class LineChanges(Body):
    shown_as = ShownLine

    name: str = UNSET
    quantity: Number = UNSET
    unit: Unit = UNSET
    unit_price: Number = UNSET
    tax_ids: Ids = UNSET
    project_id: Id | None = Field(UNSET, description="For a line that bills no entry or item.")


class NewLine(LineChanges):
    name: str
    quantity: Annotated[Number, Field(examples=["1"])]
    unit_price: Number


class BilledEntry(Shown):
    line_id: int
    entry_id: int | None = Field(description="Null if it was released and then deleted.")
    date: date
    member_name: str
    project_name: str
    description: str
    seconds: int
    rate: Figure
    rate_unit: RateUnit
    day_seconds: int | None
    rate_source: Source
    currency: str
    is_rebill: bool
    released: bool
    credited_by_id: int | None = Field(description="The credit note that took it back.")


class BilledItem(Shown):
    line_id: int
    source: str = Field(description="`milestone` or `expense`.")
    milestone_id: int | None
    expense_id: int | None
    project_id: int
    date: date
    name: str
    amount: Figure
    currency: str
    released: bool
    credited_by_id: int | None = Field(description="The credit note that took it back.")


class BilledEntryQuery(Paging):
    line_id: Id = UNSET


@routes.add("POST", "invoices/{int:invoice_id}/lines", Permission.INVOICE, creates=True)
def add_line(request: ApiRequest, invoice_id: int, body: NewLine) -> ShownLine:
    """To a draft. By default it is taxed as the line before it."""
    line = drafts.add_line(actor=request.member, invoice_id=invoice_id, **body.given())
    return show_line(line, line.invoice.currency)


@routes.add("PATCH", "invoices/{int:invoice_id}/lines/{int:line_id}", Permission.INVOICE)
def change_line(request: ApiRequest, invoice_id: int, line_id: int, body: LineChanges) -> ShownLine:
    line = drafts.edit_line(actor=request.member, invoice_id=invoice_id, line_id=line_id, **body.given())
    return show_line(line, line.invoice.currency)


@routes.add("DELETE", "invoices/{int:invoice_id}/lines/{int:line_id}", Permission.INVOICE)
def delete_line(request: ApiRequest, invoice_id: int, line_id: int, query: Query[Release]) -> None:
    """What it billed can be billed again."""
    drafts.delete_line(actor=request.member, invoice_id=invoice_id, line_id=line_id, unlock=query.unlock)


@routes.add("GET", "invoices/{int:invoice_id}/entries", Permission.INVOICE)
def list_billed_entries(
    request: ApiRequest, invoice_id: int, query: Query[BilledEntryQuery]
) -> Listing[BilledEntry]:
    """Each with the time and rate that it was billed at, oldest first."""
    links = links_of(find(invoices_for(request.member), pk=invoice_id))
    return query.page(links, lambda page: map(_show, page))


@routes.add("GET", "invoices/{int:invoice_id}/items", Permission.INVOICE)
def list_billed_items(
    request: ApiRequest, invoice_id: int, query: Query[BilledEntryQuery]
) -> Listing[BilledItem]:
    """Milestones and expenses, each at the price that it was billed for, oldest first."""
    links = item_links_of(find(invoices_for(request.member), pk=invoice_id))
    return query.page(links, lambda page: map(_show_item, page))


def _show_item(link: ItemLink) -> BilledItem:
    return BilledItem.of(link, amount=amount(link.amount, link.currency))


def _show(link: Link) -> BilledEntry:
    return BilledEntry.of(
        link, rate=price(link.rate, link.currency), rate_source=link.source, **unit_fields(link.day_seconds)
    )
