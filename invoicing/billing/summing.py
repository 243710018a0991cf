"""The wizard's drafts for many clients at once, planned from sums of entries."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

from django.db.models import BigIntegerField, Case, Expression, F, Q, QuerySet, Value, When

from invoicing.billing.expected import Expected, Piece
from invoicing.billing.habits import Habits, habits_of
from invoicing.rules.grouping import Billable, Grouping, Names, plan_lines
from invup.models import Firm
from rates.book import RateBook, Resolution
from timeentries.models import BILLED_TIME, Entry
from timeentries.pricing import priced_groups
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
    book: RateBook | None = None,
    with_waiting: bool = False,
) -> Iterator[Expected]:
    """One for each client and currency. Entries that differ in any of `apart` are not summed.

    Summing is exact, as it joins only entries of one line and rate, and of one length where each is rounded.
    """
    habits = habits_of(firm)
    columns = {
        "length": _only_where(habits, lambda own: own.rounds_each_entry, BILLED_TIME),
        "own_task": _only_where(habits, lambda own: own.grouping is Grouping.TASK, F("task_id")),
        "own_line": _only_where(habits, lambda own: own.grouping is Grouping.ENTRY, F("id")),
        **{f"apart_{index}": column for index, column in enumerate(apart)},
    }
    key = ("project_id", "member_id", "service_id", "approved", *columns)
    ready: dict[tuple[int | None, str], list[Billable]] = defaultdict(list)
    waiting: dict[tuple[int | None, str], list[Billable]] = defaultdict(list)
    pieces = {}
    for number, group in enumerate(priced_groups(firm, entries.annotate(**columns), *key, book=book)):
        if not group.billable:
            continue
        project, member, service, approved, length, task = group.key[:6]
        own, currency, source = habits[project], group.currency, group.source
        seconds = group.entries * own.rounding.of_entry(length) if length else group.billed_seconds
        awaits_approval = firm.approvals_required and not approved
        pieces[number] = Piece((group.key, currency), group.entries, awaits_approval)
        rate, is_held = charged_rate(True, group.rate), awaits_approval and not with_waiting
        (waiting if is_held else ready)[own.client_id, currency].append(
            Billable(
                number,
                group.first_date,
                member,
                project,
                service,
                task,
                "",
                currency,
                group.billed_seconds if is_held else seconds,
                rate,
                source,
                False,
                False,
                Resolution(group.rate, source),
            )
        )
    of_client = {own.client_id: own for own in habits.values()}
    for client_id, currency in {**ready, **waiting}:
        own = of_client[client_id]
        lines = plan_lines(ready[client_id, currency], own.grouping, NO_NAMES, rounding=own.rounding)
        yield Expected(client_id, currency, lines, pieces, waiting=waiting[client_id, currency])


def _only_where(
    habits: Mapping[int, Habits], applies: Callable[[Habits], bool], value: Expression | F
) -> Expression:
    """Null on other projects, so that their entries fall into fewer groups."""
    if project_ids := [pk for pk, own in habits.items() if applies(own)]:
        return Case(When(Q(project__any=project_ids), then=value), output_field=BigIntegerField())
    return Value(0)
