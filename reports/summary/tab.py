from collections.abc import Iterator
from typing import Any, NamedTuple

from invup.downloads.csv import Row
from invup.models import Member
from invup.roles import Permission
from invup.text import formats
from invup.web.views import FirmRequest, page_of
from reports.summary.queries import Breakdown, Line, breakdown, sorts_for, step_for
from reports.tabs import cells
from reports.tabs.charts import Amount, Stack, bar_chart, column_chart
from reports.tabs.forms import Options
from reports.tabs.groups import CALENDAR, RECORDS, By, Group, calendar_groups, open_to
from reports.tabs.links import Links
from reports.tabs.pages import Asked, Tab

LINES_PER_GROUP = 20
BARS = 7
_AXIS_FORMATS = {
    By.DAY: "{0:%b} {0.day}",
    By.WEEK: "{0:%b} {0.day}",
    By.MONTH: "{0:%b} ’{0:%y}",
    By.YEAR: "{0.year}",
}


class Shown(NamedTuple):
    line: Line
    links: Links
    lines: list["Shown"]
    # How many of its lines are not shown, and where they all are.
    more: int = 0
    more_url: str = ""


class Step(NamedTuple):
    group: Group
    links: Links
    billable: int
    other: int


def _options(actor: Member) -> Options:
    groupings: dict[str, str] = {by.value: by.label for by in open_to(actor, RECORDS + CALENDAR)}
    return {
        "by": ("Group by", groupings),
        "then": ("Then by", {"project": "Project", **groupings, "none": "Nothing"}),
        "sort": ("Sort by", sorts_for(actor)),
    }


def _levels(asked: Asked) -> list[By]:
    return [
        By(name) for name in dict.fromkeys([asked.options["by"], asked.options["then"]]) if name != "none"
    ]


def _read(asked: Asked, step: By | None = None) -> Breakdown:
    return breakdown(asked.actor, asked.filter, *_levels(asked), sort=asked.options["sort"], step=step)


def _context(request: FirmRequest, asked: Asked) -> dict[str, Any]:
    step = step_for(asked.actor, asked.filter)
    found = _read(asked, step)
    if not found.lines:
        return {}
    page, steps = page_of(request, found.lines), _steps(asked, found, step)
    largest = sorted(found.lines, key=lambda line: -line.figures.seconds)[:BARS]
    return {
        "levels": _levels(asked),
        "page": page,
        "rows": [_shown(asked, line) for line in page],
        "total": found.total,
        "step": step,
        "steps": steps,
        "chart": column_chart([_stack(each) for each in steps]),
        "bars": bar_chart([_amount(line, asked.links) for line in largest]),
    }


def _shown(asked: Asked, line: Line) -> Shown:
    links = asked.links.within(line.group)
    lines = [Shown(each, links.within(each.group), []) for each in line.lines[:LINES_PER_GROUP]]
    if len(lines) == len(line.lines):
        return Shown(line, links, lines)
    whole = links.to("reports:summary", by=asked.options["then"], then="none", sort=asked.options["sort"])
    return Shown(line, links, lines, len(line.lines) - len(lines), whole)


def _steps(asked: Asked, found: Breakdown, step: By) -> list[Step]:
    first, last = asked.filter.date_from or min(found.worked), asked.filter.date_to or max(found.worked)
    return [
        Step(
            group,
            asked.links.within(group),
            found.worked_billably[group.key],
            found.worked[group.key] - found.worked_billably[group.key],
        )
        for group in calendar_groups(step, first, last, asked.actor.firm)
    ]


def _stack(step: Step) -> Stack:
    label = _AXIS_FORMATS[step.group.by].format(step.group.key)
    tip = f"{step.group.name}: {formats.hours(step.billable)} h billable, {formats.hours(step.other)} h not"
    return Stack(label, tip, step.links.entries, step.billable, step.other)


def _amount(line: Line, links: Links) -> Amount:
    seconds = line.figures.seconds
    return Amount(line.group.name, f"{formats.hours(seconds)} h", links.within(line.group).entries, seconds)


def _table(asked: Asked) -> Iterator[Row]:
    levels, found = _levels(asked), _read(asked)
    total = found.total.money
    yield [
        *cells.group_headings(levels),
        *("Entries", "Hours", "Billable hours"),
        *cells.amount_headings("Amount", total),
    ]
    for line in found.lines:
        for inner in line.lines or [line]:
            figures = inner.figures
            yield [
                *cells.group_cells([line.group, inner.group][: len(levels)], levels),
                *(figures.entries, cells.hours(figures.seconds), cells.hours(figures.billable_seconds)),
                *cells.amount_cells(figures.money, total),
            ]


SUMMARY = Tab("summary", Permission.LOG_TIME, _options, _context, _table)
