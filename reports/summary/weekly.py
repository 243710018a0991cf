"""The pivot: a row for each group, and a column for each week, or for each day of a short period."""

from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from django.core.paginator import Paginator

from invup.downloads.csv import Row
from invup.models import Member
from invup.roles import Permission
from invup.web.views import FirmRequest, page_of
from reports.summary.queries import Breakdown, Line, breakdown
from reports.tabs import cells
from reports.tabs.forms import Options
from reports.tabs.groups import RECORDS, By, Group, calendar_groups, open_to
from reports.tabs.links import Links
from reports.tabs.pages import Asked, Tab

MOST_COLUMNS = 10
SHADES = 4


class Hours(NamedTuple):
    seconds: int
    url: str
    shade: int = 0


def _options(actor: Member) -> Options:
    groupings = open_to(actor, (By.MEMBER, By.PROJECT, *RECORDS))
    return {"by": ("Rows", {by.value: by.label for by in groupings})}


def _read(asked: Asked) -> tuple[Breakdown, list[Group]]:
    first, last = asked.filter.date_from, asked.filter.date_to
    step = By.DAY if first and last and (last - first).days < MOST_COLUMNS else By.WEEK
    found = breakdown(asked.actor, asked.filter, By(asked.options["by"]), step, sort="name", step=step)
    if step is By.WEEK:
        first, last = min(found.worked, default=None), max(found.worked, default=None)
    return found, list(calendar_groups(step, first, last, asked.actor.firm)) if first and last else []


def _seconds_of(line: Line) -> dict[date, int]:
    return {each.group.key: each.figures.seconds for each in line.lines}


def _context(request: FirmRequest, asked: Asked) -> dict[str, Any]:
    found, every_column = _read(asked)
    if not found.lines:
        return {}
    # The latest weeks are on the first page.
    weeks = Paginator(every_column[::-1], MOST_COLUMNS).get_page(request.GET.get("weeks"))
    columns, page = list(weeks)[::-1], page_of(request, found.lines)
    most = max(each.figures.seconds for line in page for each in line.lines) or 1

    def across(seconds: dict[date, int], links: Links) -> list[Hours | None]:
        return [
            Hours(worked, links.within(column).entries, min(-(-worked * SHADES // most), SHADES))
            if (worked := seconds.get(column.key)) is not None
            else None
            for column in columns
        ]

    rows = [(line, asked.links.within(line.group)) for line in page]
    return {
        "by": By(asked.options["by"]),
        "page": page,
        "weeks": weeks,
        "columns": columns,
        "rows": [(line, links, across(_seconds_of(line), links)) for line, links in rows],
        "total": found.total,
        "column_totals": across(found.worked, asked.links),
    }


def _table(asked: Asked) -> Iterator[Row]:
    (found, columns), levels = _read(asked), [By(asked.options["by"])]
    total = found.total.money
    days = [column.key for column in columns]
    yield [*cells.group_headings(levels), *days, "Hours", *cells.amount_headings("Amount", total)]
    for line in found.lines:
        seconds = _seconds_of(line)
        yield [
            *cells.group_cells([line.group], levels),
            *(cells.hours(seconds[day]) if day in seconds else None for day in days),
            cells.hours(line.figures.seconds),
            *cells.amount_cells(line.figures.money, total),
        ]


WEEKLY = Tab("weekly", Permission.LOG_TIME, _options, _context, _table)
