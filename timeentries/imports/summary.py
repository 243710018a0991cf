"""A plan in figures and sentences, for the preview."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from invup.models import Firm, Member
from invup.money import ZERO, Money, exact_value
from invup.text.strings import count_of, sort_key
from timeentries.imports import queries
from timeentries.imports.matching import NO_PROJECT
from timeentries.imports.planning import Plan, behind_lock_dates
from timeentries.imports.reader.rows import Row
from timeentries.imports.reader.table import Places
from timeentries.models import MAX_SECONDS


class Kind(NamedTuple):
    label: str
    new: list[str]
    found: list[str]


@dataclass(frozen=True)
class Summary:
    entries: int
    seconds: int
    billable_seconds: int
    days: tuple[date, date] | None
    # Billable time at the file's rates, for each currency.
    amounts: list[Money]
    kinds: list[Kind]
    warnings: list[str]
    notes: list[str]


def days_of(rows: Iterable[Row]) -> tuple[date, date] | None:
    days = {row.date for row in rows}
    return (min(days), max(days)) if days else None


def summarize(actor: Member, plan: Plan) -> Summary:
    rows, matches = list(plan.new_rows.values()), plan.matches
    time_at_rates = defaultdict(list)
    for row in rows:
        if row.billable and row.rate is not None:
            time_at_rates[matches.currency(row)].append((_billed_time(row), row.rate))
    projects = [
        (project.pk, f"{project} ({project.client})" if project.client else project.name)
        for project in matches.projects.values()
    ]
    members = {
        (member.pk, f"{member} ({member.email})" if member.email else member.name)
        for member in matches.members.values()
    }
    return Summary(
        entries=len(rows),
        seconds=sum(row.seconds for row in rows),
        billable_seconds=sum(_billed_time(row) for row in rows if row.billable),
        days=days_of(rows),
        amounts=[
            Money.rounded(exact_value(parts), currency) for currency, parts in sorted(time_at_rates.items())
        ],
        kinds=[
            _kind("Clients", [(client.pk, client.name) for client in matches.clients.values()]),
            _kind("Projects", projects),
            _kind("Services", [(service.pk, service.name) for service in matches.services.values()]),
            _kind("Members", members),
            *(
                _kind(label, {(record.pk, record.name) for record in records.values()})
                for label, records in (("Tasks", matches.tasks), ("Topics", matches.topics))
                if records
            ),
        ],
        warnings=_all_warnings(actor, plan),
        notes=_all_notes(actor.firm, plan),
    )


def remarks_on(actor: Member, plan: Plan) -> list[str]:
    return [*_all_warnings(actor, plan), *_all_notes(actor.firm, plan)]


def _all_warnings(actor: Member, plan: Plan) -> list[str]:
    places = plan.reading.places
    warnings = list(_remarks(list(plan.new_rows.values()), _warnings(actor.firm, plan), places))
    if lines := behind_lock_dates(actor, plan):
        warnings.append(f"A lock date covers {places.name(lines)}. The audit log will say so.")
    return warnings


def _all_notes(firm: Firm, plan: Plan) -> list[str]:
    return [
        *_remarks(list(plan.new_rows.values()), _notes(firm, plan), plan.reading.places),
        *_file_notes(plan),
    ]


def _billed_time(row: Row) -> int:
    return row.seconds if row.billed_seconds is None else row.billed_seconds


def _kind(label: str, records: Iterable[tuple[int | None, str]]) -> Kind:
    ordered = sorted(records, key=lambda record: sort_key(record[1]))
    return Kind(label, [name for pk, name in ordered if not pk], [name for pk, name in ordered if pk])


Remarks = dict[str, Callable[[Row], object]]


def _remarks(rows: Sequence[Row], remarks: Remarks, places: Places) -> Iterator[str]:
    for sentence, applies in remarks.items():
        if lines := [row.line for row in rows if applies(row)]:
            which = "every entry" if len(lines) == len(rows) > 1 else places.name(lines)
            yield sentence.format(which)


def _warnings(firm: Firm, plan: Plan) -> Remarks:
    matches, days = plan.matches, days_of(plan.new_rows.values())
    member_ids = [member.pk for member in matches.members.values() if member.pk]
    project_ids = [project.pk for project in matches.projects.values() if project.pk]
    currencies = {project.currency for project in matches.projects.values()}
    busy = queries.days_with_time(firm, member_ids, project_ids, days) if days else set()
    earliest_usual = _earliest_usual(plan)
    return {
        "For {}, Invup already has time for the same person, project and day. A row that was edited "
        "since an earlier import counts as a new one.": lambda row: (
            busy and (matches.member(row).pk, matches.project(row).pk, row.date) in busy
        ),
        "For {}, the file's amount is not the hours times the rate. Invup goes by hours and rate.": (
            _amount_differs
        ),
        "For {}, the file's currency is not the project's. The entry keeps the file's.": lambda row: (
            row.currency
            and currencies != {row.currency}
            and matches.currency(row) != matches.project(row).currency
        ),
        "For {}, the time is billable at a rate of 0, and is locked at that.": lambda row: (
            row.billable and row.rate == 0
        ),
        "For {}, the duration is more than 24 hours.": lambda row: row.seconds > MAX_SECONDS,
        "For {}, the date is long before all the others.": lambda row: row.date < earliest_usual,
    }


def _earliest_usual(plan: Plan) -> date:
    """A mistyped year leaves a day or two far ahead of the rest."""
    days = sorted({row.date for row in plan.new_rows.values()})
    gaps = [later for earlier, later in pairwise(days[:3]) if (later - earlier).days > 270]
    return gaps[-1] if gaps and len(days) > 10 else date.min


def _amount_differs(row: Row) -> bool:
    if not row.billable or row.amount is None:
        return False
    return _differs(_billed_time(row), row.rate or ZERO, row.amount)


@lru_cache(maxsize=10_000)
def _differs(seconds: int, rate: Decimal, amount: Decimal) -> bool:
    # Files round hours to a hundredth, and amounts to the currency's unit at worst.
    return abs(rate * seconds / 3600 - amount) > rate / 100 + 1


def _notes(firm: Firm, plan: Plan) -> Remarks:
    waits = (
        "waits for approval" if firm.approvals_required else "can be billed, as the firm needs no approval"
    )
    return {
        "The file marks {} as invoiced. This time is never offered for billing.": lambda row: row.invoiced,
        f"The file marks {{}} as not approved. This time {waits}.": lambda row: not row.approved,
        "Invup's own rates apply to {}.": lambda row: row.billable and row.rate is None,
        "The file gives {} a cost rate of 0, which is kept.": lambda row: (
            plan.keeps_costs and row.cost_rate == 0
        ),
        f"For want of a project, the time of {{}} goes under “{NO_PROJECT}”.": lambda row: not row.project,
    }


def _file_notes(plan: Plan) -> Iterator[str]:
    if plan.invoiced_since:
        entries = count_of(len(plan.invoiced_since), "entry", "entries")
        yield f"Imported before and invoiced since, so no longer offered for billing: {entries}."
    yield from plan.reading.notes
    if plan.reading.unused_headings:
        yield f"Columns not imported: {', '.join(plan.reading.unused_headings)}."
