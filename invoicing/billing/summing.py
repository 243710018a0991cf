"""The wizard's drafts for many clients at once, planned from sums of entries."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from django.db.models import BigIntegerField, Case, Expression, F, Field, QuerySet, Value, When
from django.db.models.functions import Cast

from invoicing.billing.expected import Expected, Piece
from invoicing.billing.habits import Habits, habits_of
from invoicing.rules.grouping import Billable, Grouping, Names, plan_lines
from invup.models import Firm
from rates.book import RateBook, Resolution
from rates.chain import Source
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
    by_member: bool = False,
    by_entry: bool = False,
    moved: Mapping[int, int | None] | None = None,
    book: RateBook | None = None,
    with_waiting: bool = False,
) -> Iterator[Expected]:
    """One for each client and currency. The valuation's `Question` explains the options.

    Summing is exact, as it joins only entries of one line and rate, and of one length where each is rounded.
    """
    habits = habits_of(firm, moved or {})

    def only_where(applies: Callable[[Habits], bool], value: Expression | F) -> Expression:
        """Null on other projects, so that their entries fall into fewer groups."""
        project_ids = [pk for pk, own in habits.items() if applies(own)]
        # With an integer field, Django would convert every value.
        cases = [When(project__any=project_ids, then=value)] if project_ids else []
        return Case(*cases, default=Cast(Value(None), BigIntegerField()), output_field=Field())

    columns = {
        "length": only_where(lambda own: own.rounds_each_entry, BILLED_TIME),
        "own_member": only_where(lambda own: by_member or own.grouping is Grouping.MEMBER, F("member_id")),
        "own_service": only_where(lambda own: by_member or own.grouping is Grouping.SERVICE, F("service_id")),
        "own_task": only_where(lambda own: own.grouping is Grouping.TASK, F("task_id")),
        "own_line": only_where(lambda own: by_entry or own.grouping is Grouping.ENTRY, F("id")),
        **{f"apart_{index}": column for index, column in enumerate(apart)},
    }
    groups = priced_groups(firm, entries.annotate(**columns), "project_id", "approved", *columns, book=book)
    ready: dict[tuple[int | None, str], list[Billable]] = defaultdict(list)
    waiting: dict[tuple[int | None, str], list[Billable]] = defaultdict(list)
    pieces = {}
    # Tuples are made with `_make`, and each price once, as a large firm has thousands of sums.
    prices = cache(_price)
    for number, ((key, currency, rate, source), (count, seconds, day)) in enumerate(_joined(groups).items()):
        project, approved, length, member, service, task, entry_id = key[:7]
        own, awaits_approval = habits[project], not approved and firm.approvals_required
        is_held = awaits_approval and not with_waiting
        if length and not is_held:
            seconds = count * own.rounding.of_entry(length)
        pieces[number] = Piece._make((entry_id or (key, currency), count, awaits_approval, False))
        work = (number, day, member or 0, project, service, task, "", currency, seconds)
        (waiting if is_held else ready)[own.client_id, currency].append(
            Billable._make(work + prices(rate, source))
        )
    of_client = {own.client_id: own for own in habits.values()}
    for client_id, currency in {**ready, **waiting}:
        own = of_client[client_id]
        lines = plan_lines(ready[client_id, currency], own.grouping, NO_NAMES, rounding=own.rounding)
        yield Expected(client_id, currency, lines, pieces, waiting=waiting[client_id, currency])


def _price(rate: Decimal | None, source: Source) -> tuple[Any, ...]:
    """A `Billable`'s fields from its rate on."""
    blank = Billable(
        0,
        date.min,
        0,
        0,
        None,
        None,
        "",
        "",
        0,
        charged_rate(True, rate),
        source,
        False,
        False,
        Resolution(rate, source),
    )
    return blank[Billable._fields.index("rate") :]


def _joined(groups: Iterable[PricedGroup]) -> dict[tuple[Any, ...], list[Any]]:
    """The billable groups that turned out to share a rate: their entries, seconds and first day."""
    sums: dict[tuple[Any, ...], list[Any]] = {}
    for key, currency, rate, source, billable, count, _, seconds, day in groups:
        own = [count, seconds, day]
        if billable and (earlier := sums.setdefault((key, currency, rate, source), own)) is not own:
            earlier[:] = earlier[0] + count, earlier[1] + seconds, min(earlier[2], day)
    return sums
