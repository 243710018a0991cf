from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from invup.downloads.csv import Row
from invup.roles import Permission
from invup.text import formats
from invup.web.views import FirmRequest, page_of
from reports.realization import queries
from reports.realization.filters import BilledFilter
from reports.realization.forms import BilledForm
from reports.tabs import cells
from reports.tabs.charts import Amount, Bar, bar_chart
from reports.tabs.links import Links
from reports.tabs.pages import Asked, Tab

# Of the rows that billed most.
MOST_BARS = 8


def invoices_url(links: Links, **more: Any) -> str:
    """The invoices behind a billed amount."""
    return links.to("reports:realization", by="invoice", **more)


def _found(asked: Asked) -> queries.Realization:
    return queries.realization(asked.actor, BilledFilter.like(asked.filter), asked.options["by"])


def _context(request: FirmRequest, asked: Asked) -> dict[str, Any]:
    by, found, links = asked.options["by"], _found(asked), asked.links
    if not found.rows:
        return {}

    def url_of(row: queries.Row) -> str:
        if by == "invoice":
            return request.firm.url("invoices:show", row.key)
        narrowed = links.without(by) if row.key is None else links.changed(**{by: [row.key]})
        return invoices_url(narrowed, currency=row.figures.currency)

    def bars_of(figure: str) -> list[Bar]:
        rows = [row for row in found.rows if getattr(row.figures, figure) is not None]
        amounts = [Amount("", "", "", Decimal(100))]  # So that a full bar is never less than 100%.
        for row in rows[:MOST_BARS]:
            percent = getattr(row.figures, figure)
            label = f"{row.name} ({row.figures.currency})" if len(found.totals) > 1 else row.name
            amounts.append(Amount(label, f"{formats.number(percent, 1)}%", url_of(row), percent))
        return bar_chart(amounts)[1:]

    page = page_of(request, found.rows)
    charts = [(figure, bars_of(figure)) for figure in ("realization", "collection") if by != "invoice"]
    return {
        "by": by,
        "page": page,
        "rows": [(row, url_of(row)) for row in page],
        "totals": [(total, invoices_url(links, currency=total.currency)) for total in found.totals],
        "charts": [(figure, bars) for figure, bars in charts if len(bars) > 1],
        "is_partly_drawn": len(found.rows) > MOST_BARS,
    }


def _table(asked: Asked) -> Iterator[Row]:
    by = asked.options["by"]
    details = {"project": ["Client"], "invoice": ["Client and date"]}.get(by, [])
    figures = ("Hours", "Worked", "Billed", "Of which fees", "Received", "Realization %", "Collection %")
    yield [by.capitalize(), *details, "Currency", *figures]
    for _, name, detail, each in _found(asked).rows:
        yield [
            *([name, detail] if details else [name]),
            each.currency,
            cells.hours(each.seconds),
            *(money.amount for money in each.money.values()),
            *(each.realization, each.collection),
        ]


REALIZATION = Tab(
    "realization",
    Permission.INVOICE,
    lambda actor: {"by": ("Group by", {by: by.capitalize() for by in queries.GROUPINGS})},
    _context,
    _table,
    BilledForm,
)
