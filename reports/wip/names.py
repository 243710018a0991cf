"""What the roll-forward's ids stand for."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

from invoicing.invoices.models import Invoice
from invoicing.ledger.figures import Figure
from invoicing.ledger.queries import MONTH, Part, Roll
from invup.models import Firm, Member
from invup.money import Money
from invup.text import formats
from invup.text.durations import format_duration
from invup.text.strings import sort_key
from rates.models import Client, Milestone, Project
from timeentries.expenses.models import Expense
from timeentries.models import Entry

_MODELS: dict[str, Any] = {"client": Client, "project": Project, "member": Member, "manager": Member}


def names_of(firm: Firm, by: str, keys: Collection[Any]) -> dict[Any, str]:
    if by == MONTH:
        return {key: formats.month(key) for key in keys}
    rows = _MODELS[by].objects.filter(firm=firm, pk__any=[key for key in keys if key])
    found = dict(rows.values_list("id", "name")) | {None: f"No {by}"}
    return {key: found.get(key, f"A deleted {by}") for key in keys}


def in_order(firm: Firm, rolls: Sequence[Roll], by: str) -> list[tuple[Roll, str]]:
    """Each with its name. The home currency comes first, and what has no name comes last."""
    names = names_of(firm, by, {roll.key for roll in rolls})

    def place(roll: Roll) -> tuple[Any, ...]:
        own = roll.key if by == MONTH else (roll.key is None, sort_key(names[roll.key]), roll.key)
        return roll.currency != firm.currency, roll.currency, own

    return [(roll, names[roll.key]) for roll in sorted(rolls, key=place)]


class Record(NamedTuple):
    day: date | None
    title: str
    url: str = ""


class Described(NamedTuple):
    record: Record
    project: str
    member: str
    figure: Figure
    amount: Money


def _split(part: Part) -> tuple[str, int]:
    source, _, pk = (part.cell.record or "work 0").partition(" ")
    return source, int(pk)


def largest_first(parts: Iterable[Part]) -> list[Part]:
    return sorted(parts, key=lambda part: (-abs(part.amount), _split(part), str(part)))


def describe(firm: Firm, parts: Sequence[Part]) -> list[Described]:
    ids: dict[str, set[int]] = defaultdict(set)
    for source, pk in map(_split, parts):
        ids[source].add(pk)
    records = dict(_records(firm, ids))
    records["work", 0] = Record(None, "Invoices and their work")
    projects = names_of(firm, "project", {part.cell.project_id for part in parts})
    members = names_of(firm, "member", {part.cell.member_id for part in parts}) | {None: ""}
    return [
        Described(
            records.get(_split(part)) or Record(None, f"A deleted {_split(part)[0]}"),
            projects[part.cell.project_id],
            members[part.cell.member_id],
            part.figure,
            Money(part.amount, part.cell.currency),
        )
        for part in parts
    ]


def _records(firm: Firm, ids: dict[str, set[int]]) -> Iterator[tuple[tuple[str, int], Record]]:
    def rows(model: Any, source: str) -> Any:
        return model.objects.filter(firm=firm, pk__any=ids[source]) if ids[source] else model.objects.none()

    for pk, day, seconds, text in rows(Entry, "entry").values_list("id", "date", "seconds", "description"):
        title = f"{text or 'Time'} ({format_duration(seconds)} h)"
        yield ("entry", pk), Record(day, title, firm.url("time:entry", pk))
    for pk, day, category, project in rows(Expense, "expense").values_list(
        "id", "date", "category", "project"
    ):
        url = firm.url("expenses:all", project=project, date_from=day, date_to=day)
        yield ("expense", pk), Record(day, f"Expense: {category}", url)
    for each in rows(Milestone, "milestone"):
        url = firm.url("projects:show", each.project_id)
        yield ("milestone", each.pk), Record(each.completed_on, f"Milestone: {each.name}", url)
    for each in rows(Invoice, "document").only("kind", "number", "issued_on", "voided_on"):
        title = str(each) + (f", voided on {formats.day(each.voided_on)}" if each.voided_on else "")
        yield ("document", each.pk), Record(each.issued_on, title, firm.url("invoices:show", each.pk))
