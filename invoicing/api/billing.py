"""From work to a draft."""

from datetime import date
from typing import Any

from pydantic import Field

from invoicing.api.schemas import (
    SUMS,
    LineFigures,
    ShownInvoice,
    ShownSums,
    amounts_of,
    figures_of,
    show_conversion,
    show_invoice,
    show_tax,
)
from invoicing.billing import services
from invoicing.billing.preview import preview_invoice as preview_of
from invoicing.billing.selection import Selection, check_period, requested_conversion
from invoicing.invoices.drafts import create_empty_draft
from invoicing.rules.deductions import Deduction
from invoicing.rules.grouping import Grouping, PlannedLine
from invoicing.sources.registry import ITEM_SOURCES
from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Currency, Day, Id, Ids
from invup.api.routing import Routes
from invup.api.schemas import Body, rows_among
from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from rates.queries import clients_of, projects_of, services_of, tasks_of, topics_of
from timeentries.filtering.filters import EntryFilter
from timeentries.queries import entries_for

routes = Routes("Invoices")

_FILTERS = {
    "project_ids": projects_of,
    "service_ids": services_of,
    "member_ids": members_of,
    "task_ids": tasks_of,
    "topic_ids": topics_of,
}


class TimeToBill(Body):
    client_id: Id
    grouping: Grouping
    date_from: Day | None = None
    date_to: Day | None = None
    entry_ids: Ids = Field(UNSET, description="Exactly these. If one cannot be billed, nothing is created.")
    project_ids: Ids = []
    service_ids: Ids = []
    member_ids: Ids = []
    task_ids: Ids = []
    topic_ids: Ids = []
    billable_only: bool = True
    exclude_invoiced: bool = True
    confirm_rebill: bool = Field(False, description="Needed to bill entries that an invoice already holds.")
    tax_ids: Ids = Field(UNSET, description="At most two. By default the client's.")
    currency: Currency = Field(UNSET, description="Which to bill now, if the entries are in several.")
    convert_to: Currency = Field(UNSET, description="Bill every currency in this one, at exchange rates.")
    exchange_date: Day = Field(UNSET, description="The day whose exchange rates apply. By default today.")
    split_by_rate: bool = False
    include_milestones: bool = Field(UNSET, description="Completed ones. True, unless `entry_ids` is given.")
    include_expenses: bool = Field(UNSET, description="Billable ones. True, unless `entry_ids` is given.")
    expenses_by_category: bool = Field(False, description="Otherwise each expense has a line.")
    fingerprint: str = Field(UNSET, description="A preview's. Nothing is created if it would now differ.")

    def selection(self, actor: Member, today: date) -> Selection:
        convert_to = requested_conversion(
            currency=self.currency, convert_to=self.convert_to, exchange_date=self.exchange_date, today=today
        )
        check_period(self.date_from, self.date_to)
        [client] = rows_among(clients_of(actor), [self.client_id], "client_id")
        if self.entry_ids:
            rows_among(entries_for(actor).only("id"), self.entry_ids, "entry_ids")
        narrowing = {name: tuple(ids) for name in _FILTERS if (ids := getattr(self, name))}
        for name, ids in narrowing.items():
            rows_among(_FILTERS[name](actor), ids, name)
        return Selection(
            client=client,
            grouping=self.grouping,
            filter=EntryFilter(self.date_from, self.date_to, **narrowing),  # type: ignore[arg-type]
            billable_only=self.billable_only,
            exclude_invoiced=self.exclude_invoiced,
            entry_ids=None if self.entry_ids is None else frozenset(self.entry_ids),
            currency=self.currency,
            convert_to=convert_to,
            split_by_rate=self.split_by_rate,
            tax_ids=None if self.tax_ids is None else tuple(self.tax_ids),
            left_out_sources=frozenset(each.name for each in ITEM_SOURCES if not self._includes(each.plural)),
            items_by_category=self.expenses_by_category,
        )

    def _includes(self, items: str) -> bool:
        asked: bool | None = getattr(self, f"include_{items}")
        return self.entry_ids is None if asked is None else asked


class EmptyDraft(Body):
    client_id: Id
    currency: Currency = UNSET


class PreviewLine(LineFigures):
    entry_ids: list[int]
    milestone_ids: list[int] = Field(UNSET, description="Only on a line that bills any.")
    expense_ids: list[int] = Field(UNSET, description="Only on a line that bills any.")
    deposit_id: int = Field(UNSET, description="Only on a line that deducts a deposit.")


def deduction_fields(deduction: Deduction, currency: str) -> dict[str, Any]:
    return {
        "deposit_id": deduction.deposit_id,
        "conversion": None,
        "entry_ids": [],
        **figures_of(deduction.figures, currency),
    }


def item_ids_of(line: PlannedLine) -> dict[str, list[int]]:
    """Empty for a line that bills no items."""
    return {
        f"{source}_ids": sorted(item.id for item in line.items)
        for source in {item.source for item in line.items}
    }


class ShownPreview(ShownSums):
    lines: list[PreviewLine]
    fingerprint: str
    entries_without_rate: int = Field(description="They are billed at 0.")
    entries_awaiting_approval: int = Field(description="They are left out.")
    unbillable_entry_ids: list[int] = Field(description="Those of `entry_ids` that are on no line.")
    already_on_invoice_ids: list[int]


@routes.add("POST", "invoices/preview", Permission.INVOICE)
def preview_invoice(request: ApiRequest, body: TimeToBill) -> ShownPreview:
    """What creating the invoice would give. With nothing to bill, no lines and zero totals."""
    selection = body.selection(request.member, request.today)
    preview = preview_of(request.member, selection)
    services.check_one_currency(preview)
    currency, tax_ids = preview.currency, [tax.pk for tax in preview.taxes]
    return ShownPreview.of(
        preview,
        client_id=body.client_id,
        lines=[
            PreviewLine.of(
                line,
                tax_ids=tax_ids,
                conversion=show_conversion(line.conversion),
                entry_ids=sorted(entry.id for entry in line.entries),
                **item_ids_of(line),
                **figures_of(line.figures, currency),
            )
            for line in preview.lines
        ]
        + [PreviewLine.of(each, **deduction_fields(each, currency)) for each in preview.deducted.deductions],
        taxes=[
            show_tax(tax.pk, tax, *preview.sums.taxes[tax.pk], currency) for tax, _ in preview.tax_amounts
        ],
        entries_without_rate=preview.entries_without_rate,
        entries_awaiting_approval=preview.awaiting_approval.entries,
        unbillable_entry_ids=services.named_but_left_out(selection, preview),
        already_on_invoice_ids=[invoice.pk for invoice in preview.holders],
        **amounts_of(preview.sums, SUMS, currency),
    )


@routes.add("POST", "invoices/empty", Permission.INVOICE, creates=True)
def create_invoice_without_time(request: ApiRequest, body: EmptyDraft) -> ShownInvoice:
    """A draft to add lines to."""
    rows_among(clients_of(request.member), [body.client_id], "client_id")
    return show_invoice(request, create_empty_draft(actor=request.member, **body.given()).pk)
