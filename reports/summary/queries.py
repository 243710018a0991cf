"""Time and its value in two levels of groups, and over the calendar, from one reading of the entries."""

from collections import Counter, defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Max, Min

from invup.models import Member
from invup.refusals import Invalid
from invup.roles import Permission
from reports.tabs.groups import CALENDAR, By, Group, column_of, groups_for, open_to
from timeentries.filtering.filters import EntryFilter
from timeentries.pages.rows import Summary, seen_by
from timeentries.pricing import Totals, priced_groups
from timeentries.queries import entries_for

# The longest period, in days, that is drawn in each step.
_STEPS = ((45, By.DAY), (200, By.WEEK), (1100, By.MONTH))


class Line(NamedTuple):
    group: Group
    figures: Summary
    lines: list["Line"]


class Breakdown(NamedTuple):
    lines: list[Line]
    total: Summary
    # Worked seconds by the first day of each step: all of them, and those of billable entries.
    worked: Counter[date]
    worked_billably: Counter[date]


def sorts_for(actor: Member) -> dict[str, str]:
    by_money = {"amount": "Amount"} if actor.can(Permission.SEE_OWN_RATES) else {}
    return {"hours": "Hours", "name": "Name", **by_money}


def breakdown(
    actor: Member,
    entry_filter: EntryFilter,
    by: By,
    then: By | None = None,
    *,
    sort: str = "hours",
    step: By | None = None,
) -> Breakdown:
    firm, levels = actor.firm, [by] if then in (None, by) else [by, By(str(then))]
    if open_to(actor, levels) != levels or sort not in sorts_for(actor):
        raise Invalid("Your role cannot group or sort by that.")
    columns = {f"by_{each}": column_of(each, firm) for each in filter(None, [*levels, step])}
    entries = entry_filter.apply(entries_for(actor)).annotate(**columns)
    sums = list(priced_groups(firm, entries, *columns))
    named = [groups_for(firm, level, {part.key[at] for part in sums}) for at, level in enumerate(levels)]

    totals: dict[tuple[Group, ...], Totals] = defaultdict(Totals)
    worked, worked_billably = Counter[date](), Counter[date]()
    step_at = list(columns).index(f"by_{step}") if step else None
    for part in sums:
        path = tuple(groups[key] for groups, key in zip(named, part.key, strict=False))
        for depth in range(len(path) + 1):
            totals[path[:depth]].add(part)
        if step_at is not None:
            worked[part.key[step_at]] += part.seconds
            worked_billably[part.key[step_at]] += part.seconds * part.billable

    below: dict[tuple[Group, ...], list[Line]] = defaultdict(list)
    for path in filter(None, totals):
        below[path[:-1]].append(Line(path[-1], seen_by(actor, totals[path]), below[path]))
    for lines in below.values():
        lines.sort(key=_order(sort, firm.currency))
    return Breakdown(below[()], seen_by(actor, totals[()]), worked, worked_billably)


def _order(sort: str, home: str) -> Callable[[Line], Any]:
    def key(line: Line) -> Any:
        if sort == "name" or line.group.by in CALENDAR:
            return line.group.order
        if sort == "hours":
            return -line.figures.seconds, line.group.order
        # Amounts compare only within a currency: the home currency's come first, then each other's.
        amounts = sorted((each.code != home, each.code, -each.amount) for each in line.figures.money)
        return not amounts, amounts, line.group.order

    return key


def step_for(actor: Member, entry_filter: EntryFilter) -> By:
    """The unit in which the period makes a readable chart."""
    first, last = entry_filter.date_from, entry_filter.date_to
    if first is None or last is None:
        # Unfiltered, so that both come from the ends of an index.
        ends = entries_for(actor).aggregate(first=Min("date"), last=Max("date"))
        first, last = first or ends["first"], last or ends["last"]
    days = (last - first).days if first and last else 0
    return next((step for longest, step in _STEPS if days < longest), By.YEAR)
