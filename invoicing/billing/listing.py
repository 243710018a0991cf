"""The preview as a table. Unticked entries keep their place, so that they can be ticked again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from invoicing.billing.preview import Preview, preview_invoice
from invoicing.billing.queries import invoices_holding
from invoicing.billing.selection import Selection
from invoicing.invoices.models import Invoice
from invoicing.rules.grouping import Billable, PlannedLine
from invup.models import Member
from invup.money import value_of
from timeentries.models import Entry
from timeentries.queries import entries_for


@dataclass(frozen=True)
class ListedLine:
    offered: PlannedLine
    # None when all of its entries are unticked.
    billed: PlannedLine | None
    note: str


@dataclass(frozen=True)
class ListedEntry:
    entry: Entry
    priced: Billable
    ticked: bool
    holders: list[Invoice]

    @property
    def amount(self) -> Decimal:
        return value_of(self.priced.seconds, self.priced.rate, self.priced.currency)


def list_lines(actor: Member, selection: Selection, preview: Preview) -> list[ListedLine]:
    offered = preview
    if (
        (selection.left_out_ids or selection.left_out_items)
        and not preview.needs_currency
        and not preview.cannot_convert
    ):
        everything = replace(
            selection, left_out_ids=frozenset(), left_out_items=frozenset(), currency=preview.currency
        )
        offered = preview_invoice(actor, everything)
        if offered.cannot_convert:
            # Only unticked time lacks a rate, which must not hide the rest.
            offered = preview
    billed = {line.key: line for line in preview.lines}
    return [
        ListedLine(line, billed.get(line.key), _note(billed.get(line.key), preview.currency))
        for line in offered.lines
    ]


def _note(line: PlannedLine | None, currency: str) -> str:
    return line.conversion.note(line.figures.amount, currency) if line and line.conversion else ""


def list_entries(actor: Member, selection: Selection, priced: Sequence[Billable]) -> list[ListedEntry]:
    entries = entries_for(actor).select_related("member", "project").in_bulk([row.id for row in priced])
    holders = invoices_holding(actor, [row.id for row in priced if row.invoiced])
    return [
        ListedEntry(entries[row.id], row, row.id not in selection.left_out_ids, holders.get(row.id, []))
        for row in priced
        if row.id in entries
    ]
