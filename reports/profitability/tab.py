from collections.abc import Iterator
from typing import Any

from invoicing.ledger.models import WorkKind
from invup.downloads.csv import Row
from invup.refusals import Invalid
from invup.roles import Permission
from invup.text import formats
from invup.web.views import FirmRequest, page_of
from reports.profitability import queries
from reports.profitability.fees import fixed_fees
from reports.realization.tab import invoices_url
from reports.tabs import cells
from reports.tabs.charts import Amount, bar_chart
from reports.tabs.groups import By
from reports.tabs.links import Links
from reports.tabs.pages import Asked, Tab

# This many of the best rows are drawn, and as many of the worst.
BARS_AT_EACH_END = 5
_KINDS = {queries.EXPENSES: [WorkKind.EXPENSE], queries.FEES: [WorkKind.MILESTONE, WorkKind.FEE]}


def _context(request: FirmRequest, asked: Asked) -> dict[str, Any]:
    by, is_billed = By(asked.options["by"]), asked.options["basis"] == "billed"
    try:
        found = queries.profitability(asked.actor, asked.filter, by, asked.options["basis"])
    except Invalid as refusal:
        return {"refusal": refusal.message}
    if not found.rows:
        return {}

    def links_of(row: queries.Row) -> Links:
        return asked.links if row.group in (queries.EXPENSES, queries.FEES) else asked.links.within(row.group)

    def billed_url(row: queries.Row | None = None) -> str:
        kinds = [] if found.counts_expenses else [WorkKind.TIME]
        if row and by in (By.MEMBER, By.SERVICE):
            kinds = _KINDS.get(row.group, [WorkKind.TIME])
        return invoices_url(links_of(row) if row else asked.links, kind=kinds) if is_billed else ""

    def url_of(row: queries.Row) -> str:
        return billed_url(row) or links_of(row).entries

    margins = [(row, margin) for row in found.rows if (margin := row.figures.margin_money) is not None]
    drawn = margins[:BARS_AT_EACH_END] + margins[BARS_AT_EACH_END:][-BARS_AT_EACH_END:]
    amounts = [
        Amount(row.group.name, formats.money(margin), url_of(row), margin.amount) for row, margin in drawn
    ]
    page = page_of(request, found.rows)
    return {
        "by": by,
        "page": page,
        "rows": [(row, links_of(row), billed_url(row)) for row in page],
        "billed_url": billed_url(),
        "total": found.total,
        "counts_expenses": found.counts_expenses,
        "losses": sum(row.figures.is_loss for row in found.rows if row.group != queries.EXPENSES),
        "fixed_fees": fixed_fees(asked.actor, queries.project_ids(found.rows, by)),
        "bars": bar_chart(amounts),
        "not_drawn": len(margins) - len(drawn),
        "fill_costs_url": asked.links.to_other_page("rerating:review", action="fill_costs"),
    }


def _table(asked: Asked) -> Iterator[Row]:
    """Not a generator, so that a refusal comes before the download starts."""
    by = By(asked.options["by"])
    found = queries.profitability(asked.actor, asked.filter, by, asked.options["basis"])
    return _rows(found, [by], asked.actor.firm.currency)


def _rows(found: queries.Profitability, levels: list[By], home: str) -> Iterator[Row]:
    unconverted = found.total.unconverted_money
    spent_abroad = list(found.total.unconverted_expenses)
    yield [
        *cells.group_headings(levels),
        *(
            "Hours",
            "Revenue",
            "Cost",
            "Expenses",
            "Margin",
            "Margin %",
            "Currency",
            "Entries of unknown cost",
        ),
        *cells.amount_headings("Revenue not converted", unconverted),
        *cells.amount_headings("Expenses not converted", spent_abroad),
    ]
    for group, figures in found.rows:
        expenses = figures.expenses if found.counts_expenses else None
        yield [
            *cells.group_cells([group], levels),
            *(cells.hours(figures.seconds), figures.revenue, figures.cost, expenses),
            *(figures.margin, figures.margin_percent, home, figures.unknown_cost_entries),
            *cells.amount_cells(figures.unconverted_money, unconverted),
            *cells.amount_cells(list(figures.unconverted_expenses), spent_abroad),
        ]


PROFITABILITY = Tab(
    "profitability",
    Permission.SEE_COSTS,
    lambda actor: {
        "basis": ("Revenue", {basis: f"As {basis}" for basis in queries.BASES}),
        "by": ("Group by", {by.value: by.label for by in queries.GROUPINGS}),
    },
    _context,
    _table,
)
