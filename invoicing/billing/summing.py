"""The wizard's drafts for many clients at once, planned from sums of entries."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any

from django.db.models import Case, Expression, F, Field, QuerySet, When

from invoicing.billing.days import DayRounder
from invoicing.billing.expected import Expected, Part, Piece
from invoicing.billing.habits import Habits, habits_of
from invoicing.rules.grouping import Billable, Grouping, Names, plan_lines
from invoicing.rules.items import Item
from invoicing.sources.registry import plan_items
from invup.models import Firm
from rates.book import RateBook, Resolution
from timeentries.models import BILLED_TIME, Entry
from timeentries.pricing import PricedGroup, priced_groups
from timeentries.valuation import charged_rate


class _Blank(dict[int, str]):
    def __missing__(self, key: int) -> str:
        return ""


# A line's name has no bearing on its amount.
NO_NAMES = Names(_Blank(), _Blank(), _Blank(), _Blank())


def wizard_drafts(
    firm: Firm,
    entries: QuerySet[Entry],
    *,
    apart: Sequence[Expression | F] = (),
    dated_by: Expression | None = None,
    by_member: bool = False,
    by_entry: bool = False,
    moved: Mapping[int, int | None] | None = None,
    book: RateBook | None = None,
    with_waiting: bool = False,
) -> Iterator[Expected]:
    """One for each client and currency. The valuation's `Question` explains the options.

    Summing is exact, as it joins only entries of one line and rate, and of one length where each is rounded.
    Entries that are rounded to days are not summed.
    """
    habits = habits_of(firm, moved or {}, book)

    def only_where(applies: Callable[[Habits], bool], value: Expression | F) -> Expression | None:
        """Null on other projects, so that their entries fall into fewer groups."""
        project_ids = [pk for pk, own in habits.items() if applies(own)]
        # With an integer field, Django would convert every value.
        return Case(When(project__any=project_ids, then=value), output_field=Field()) if project_ids else None

    wanted = {
        "length": only_where(lambda own: own.rounds_each_entry, BILLED_TIME),
        "own_member": only_where(
            lambda own: by_member or own.rounds_days or own.grouping is Grouping.MEMBER, F("member_id")
        ),
        "own_service": only_where(lambda own: by_member or own.grouping is Grouping.SERVICE, F("service_id")),
        "own_task": only_where(lambda own: own.grouping is Grouping.TASK, F("task_id")),
        "own_line": only_where(
            lambda own: by_entry or own.rounds_days or own.grouping is Grouping.ENTRY, F("id")
        ),
        **{f"apart_{index}": column for index, column in enumerate(apart)},
    }
    columns = {name: column for name, column in wanted.items() if column is not None}
    dating = {"dating": dated_by} if dated_by else {}
    names = ("project_id", "approved", *columns)
    groups = priced_groups(firm, entries.annotate(**columns, **dating), *names, *dating, book=book)
    ready: dict[tuple[int | None, str], list[Billable]] = defaultdict(list)
    waiting: dict[tuple[int | None, str], list[Billable]] = defaultdict(list)
    pieces, entry_ids = {}, {}
    # A column that no project needs is read from the None that is put after each key.
    fields = ("project_id", "approved", "length", "own_member", "own_service", "own_task", "own_line")
    read = itemgetter(*(names.index(name) if name in names else -1 for name in fields))
    for number, ((key, currency, rate, source), parts) in enumerate(_joined(groups, len(names)).items()):
        project, approved, length, member, service, task, entry_id = read((*key, None))
        own, awaits_approval = habits[project], firm.approvals_required and not approved
        is_held = awaits_approval and not with_waiting
        if length and not is_held:
            parts = [(day, count, count * own.rounding.of_entry(length, rate)) for day, count, _ in parts]
        days, counts, seconds = zip(*parts, strict=True)
        if own.rounds_days:
            entry_ids[number], parts = entry_id, []
        pieces[number] = Piece(entry_id or (key, currency), sum(counts), awaits_approval, False, parts)
        work = (number, min(days), member or 0, project, service, task, "", currency, sum(seconds))
        price = (charged_rate(True, rate), source, False, False, Resolution(rate, source))
        (waiting if is_held else ready)[own.client_id, currency].append(Billable(*work, *price))
    if entry_ids:
        rounder = DayRounder(firm, book)
        rounder.read_about([each for time in ready.values() for each in time])
        for time in ready.values():
            # In the wizard's order, which decides who gets the odd second.
            time[:] = rounder.rounded(sorted(time, key=lambda each: entry_ids.get(each.id, 0)))
    of_client = {own.client_id: own for own in habits.values()}
    for client_id, currency in {**ready, **waiting}:
        own = of_client[client_id]
        lines = plan_lines(ready[client_id, currency], own.grouping, NO_NAMES, rounding=own.rounding)
        yield Expected(client_id, currency, lines, pieces, waiting=waiting[client_id, currency])


def item_drafts(items: Iterable[Item], *, with_waiting: bool = False) -> Iterator[Expected]:
    """The lines that these add to the wizard's draft, for each client and currency."""
    drafts: dict[tuple[int | None, str], tuple[list[Item], list[Item]]] = defaultdict(lambda: ([], []))
    for item in items:
        ready, waiting = drafts[item.client_id, item.currency]
        (waiting if item.awaits_approval and not with_waiting else ready).append(item)
    for (client_id, currency), (ready, waiting) in drafts.items():
        yield Expected(client_id, currency, plan_items(ready), {}, waiting_items=waiting)


def _joined(groups: Iterable[PricedGroup], width: int) -> dict[tuple[Any, ...], list[Part]]:
    """The billable groups that turned out to share a rate, and the first `width` columns of their key."""
    parts = defaultdict(list)
    for key, currency, rate, source, billable, count, _, seconds, day in groups:
        if billable:
            parts[key[:width], currency, rate, source].append((day, count, seconds))
    return parts
