"""A row for each entry, read through a server-side cursor. The importer reads these columns back."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import islice
from typing import Any

from django.db.models import QuerySet

from invup.downloads.csv import Cell, Row
from invup.models import Firm, Member
from invup.money import DayRate, decimal_places, trim, value_of
from invup.roles import Permission
from rates.book import Work
from rates.models import Project, Service, Task, TaskTopic
from rates.queries import load_rate_book
from rates.units import RateUnit
from reports.tabs.cells import hours
from timeentries.models import Entry, EntryTopic
from timeentries.valuation import flag_of, is_billable, rate_of

BATCH = 2000
_COLUMNS = (
    *Work._fields,
    *(
        "id",
        "task_id",
        "description",
        "seconds",
        "billed_seconds",
        "billable",
        "locked_rate",
        "locked_source",
        "locked_day_seconds",
    ),
    *("cost_rate", "approved", "invoiced", "invoiced_elsewhere"),
)
_WORK = (
    *("Date", "Member", "Email", "Client", "Project", "Service", "Task", "Topics", "Description"),
    *("Duration", "Hours", "Billed hours", "Billable"),
)
_PRICE = ("Rate", "Rate source", "Amount", "Currency")
# Only in a firm with day rates. "Rate" stays hourly, as that is how other programs read it.
_DAYS = ("Per day", "Day length")
_COST = ("Cost rate", "Cost")


def entry_rows(actor: Member, entries: QuerySet[Entry]) -> Iterator[Row]:
    prices, costs = actor.can(Permission.SEE_OWN_RATES), actor.can(Permission.SEE_COSTS)
    rows = entries.values_list(*_COLUMNS, named=True).iterator(chunk_size=BATCH)
    batch = list(islice(rows, BATCH))
    # Only now that the cursor is open, so that these know every record that its rows name.
    names, book = _Names(actor.firm), load_rate_book(actor.firm)
    days = prices and (bool(book.day_lengths) or any(row.unit == RateUnit.DAY for row in book.rows))
    yield [*_WORK, *_PRICE * prices, *_COST * costs, "Approved", "Invoiced", *_DAYS * days]
    # Not shared between exports, as firms can round one currency differently.
    priced = lru_cache(maxsize=16384)(_priced)
    while batch:
        topics = names.topics_of(batch)
        for entry in batch:
            work = (entry.member_id, entry.project_id, entry.service_id, entry.date, entry.currency)
            rate, source = rate_of(
                work, entry.locked_rate, entry.locked_source, entry.locked_day_seconds, book
            )
            billable = is_billable(flag_of(entry, book), source)
            billed = (entry.seconds if entry.billed_seconds is None else entry.billed_seconds) * billable
            row: list[Cell] = [
                *(entry.date, *names.of(entry), topics[entry.id], entry.description),
                *(
                    timedelta(seconds=entry.seconds),
                    hours(entry.seconds),
                    hours(billed),
                    _yes_or_no(billable),
                ),
            ]
            if prices:
                hourly, amount = priced(billed, rate, entry.currency)
                row += [None if isinstance(rate, DayRate) else hourly, source.value, amount, entry.currency]
            if costs:
                row += priced(entry.seconds, entry.cost_rate, actor.firm.currency)
            row += [_yes_or_no(entry.approved), _yes_or_no(entry.invoiced or entry.invoiced_elsewhere)]
            if days:
                row += [hourly, hours(rate.day_seconds)] if isinstance(rate, DayRate) else [None, None]
            yield row
        batch = list(islice(rows, BATCH))


def _priced(seconds: int, rate: Decimal | None, currency: str) -> tuple[Cell, Cell]:
    """Empty, not zero, when there is no rate."""
    if rate is None:
        return None, None
    return trim(rate, decimal_places(currency)), value_of(seconds, rate, currency)


def _yes_or_no(flag: bool) -> str:
    return "Yes" if flag else "No"


class _Names:
    """Looking names up here is far quicker than joining them to a million rows."""

    def __init__(self, firm: Firm) -> None:
        def by_id(model: Any, *columns: str) -> dict[int | None, Any]:
            return {pk: rest for pk, *rest in model.objects.filter(firm=firm).values_list("id", *columns)}

        self.firm = firm
        self.members, self.projects = by_id(Member, "name", "email"), by_id(Project, "client__name", "name")
        self.services, self.tasks = ({None: [""]} | by_id(model, "name") for model in (Service, Task))

    def of(self, entry: Any) -> list[Cell]:
        place = self.projects[entry.project_id] + self.services[entry.service_id] + self.tasks[entry.task_id]
        return self.members[entry.member_id] + place

    def topics_of(self, batch: list[Any]) -> dict[int, str]:
        def labels(model: Any, owner: str, ids: set[int]) -> dict[int, set[tuple[str, str]]]:
            found = defaultdict(set)
            rows = model.objects.filter(firm=self.firm, **{f"{owner}__any": ids})
            for pk, sort_name, name in rows.values_list(owner, "topic__sort_name", "topic__name"):
                found[pk].add((sort_name, name))
            return found

        own = labels(EntryTopic, "entry", {entry.id for entry in batch})
        of_task = labels(TaskTopic, "task", {entry.task_id for entry in batch} - {None})
        return {e.id: ", ".join(name for _, name in sorted(own[e.id] | of_task[e.task_id])) for e in batch}
