"""Turns priced time into invoice lines."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from operator import attrgetter
from typing import NamedTuple

from invoicing.rules import line_names
from invoicing.rules.conversion import Conversion, Target, convert_time
from invoicing.rules.items import Item
from invoicing.rules.line_names import period, written
from invoicing.rules.lines import Figures, figures_for
from invoicing.rules.rounding import EXACT, Rounding
from invup.money import DayRate
from invup.text.strings import shorten, sort_key
from rates.book import Resolution
from rates.chain import Source

NAME_LIMIT = 100


class Grouping(StrEnum):
    SINGLE = "single"
    PROJECT = "project"
    SERVICE = "service"
    MEMBER = "member"
    TASK = "task"
    ENTRY = "entry"


GROUPINGS = {
    Grouping.SINGLE: ("One line", "Everything together"),
    Grouping.PROJECT: ("By project", "A line for each project"),
    Grouping.SERVICE: ("By service", "A line for each service"),
    Grouping.MEMBER: ("By member", "A line for each person"),
    Grouping.TASK: ("By task", "A line for each task"),
    Grouping.ENTRY: ("By entry", "A line for each entry"),
}


class Billable(NamedTuple):
    """An entry with the time, rate and source that it would be billed at."""

    id: int
    date: date
    member_id: int
    project_id: int
    service_id: int | None
    task_id: int | None
    # Loaded only when it names the line.
    description: str
    currency: str
    seconds: int
    rate: Decimal
    source: Source
    invoiced: bool
    locked: bool
    # What the rate book says today, whatever the lock or the billable flag.
    current: Resolution
    # The seconds that a retainer's fee covers.
    covered: int = 0
    # Beyond a retainer's hours. `seconds` then leaves out what is covered.
    is_overage: bool = False


@dataclass(frozen=True)
class Names:
    members: Mapping[int, str] = field(default_factory=dict)
    projects: Mapping[int, str] = field(default_factory=dict)
    services: Mapping[int, str] = field(default_factory=dict)
    tasks: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class PlannedLine:
    # Stays the same while the line's entries come and go.
    key: str
    name: str
    figures: Figures
    entries: Sequence[Billable]
    # As billed, so after any rounding.
    seconds: int
    conversion: Conversion | None = None
    # A line bills entries or items, never both.
    items: Sequence[Item] = field(default=(), kw_only=True)

    @property
    def mixes_rates(self) -> bool:
        return len({entry.rate for entry in self.entries}) > 1


def plan_lines(
    entries: Sequence[Billable],
    grouping: Grouping,
    names: Names,
    *,
    split_by_rate: bool = False,
    rounding: Rounding = EXACT,
    target: Target | None = None,
) -> list[PlannedLine]:
    """Without a target, the entries share a currency. With one, each currency gets lines of its own."""
    groups: dict[tuple[int, str, Decimal | None], list[Billable]] = defaultdict(list)
    identity = _IDENTITY[grouping]
    for entry in sorted(entries, key=attrgetter("date", "id")):
        group_id = (getattr(entry, identity) or 0) if identity else 0
        groups[group_id, entry.currency, entry.rate if split_by_rate else None].append(entry)

    planned = []
    for (group_id, currency, rate), members in groups.items():
        name = _name(members, grouping, names)
        seconds_by_rate: dict[Decimal, int] = defaultdict(int)
        for entry in members:
            seconds_by_rate[entry.rate] += entry.seconds
        billed = {rate: rounding.of_line(seconds, rate) for rate, seconds in seconds_by_rate.items()}
        key = str(group_id) if rate is None else f"{group_id}-{_rate_key(rate)}"
        figures, conversion = figures_for(billed, currency), None
        if target and currency != target.currency:
            figures, conversion = convert_time(billed, currency, target)
        line = PlannedLine(
            seconds=sum(billed.values()),
            key=f"{key}-{currency}" if conversion else key,
            name=shorten(name, NAME_LIMIT),
            figures=figures,
            entries=members,
            conversion=conversion,
        )
        first = members[0].date.isoformat() if grouping is Grouping.ENTRY else sort_key(name)
        planned.append(((first, group_id, bool(conversion), currency, -(rate or 0)), line))
    return [line for _, line in sorted(planned, key=lambda pair: pair[0])]


def _rate_key(rate: Decimal) -> str:
    digits = str(int(Decimal(rate) * 10_000))
    return f"{digits}d{rate.day_seconds}" if isinstance(rate, DayRate) else digits


_IDENTITY = {
    Grouping.SINGLE: None,
    Grouping.PROJECT: "project_id",
    Grouping.SERVICE: "service_id",
    Grouping.MEMBER: "member_id",
    Grouping.TASK: "task_id",
    Grouping.ENTRY: "id",
}


def _name(entries: Sequence[Billable], grouping: Grouping, names: Names) -> str:
    first = entries[0]
    match grouping:
        case Grouping.SINGLE:
            projects = [names.projects[pk] for pk in sorted({entry.project_id for entry in entries})]
            return f"{', '.join(sorted(projects, key=sort_key))} ({period(first.date, entries[-1].date)})"
        case Grouping.PROJECT:
            return names.projects[first.project_id]
        case Grouping.SERVICE:
            return names.services[first.service_id] if first.service_id else written(line_names.NO_SERVICE)
        case Grouping.MEMBER:
            return names.members[first.member_id]
        case Grouping.TASK:
            return names.tasks[first.task_id] if first.task_id else written(line_names.NO_TASK)
        case Grouping.ENTRY:
            parts = [period(first.date, first.date), names.members[first.member_id], first.description]
            return " – ".join(" ".join(part.split()) for part in parts if part.strip())
