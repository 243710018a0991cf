"""Plans a draft's lines again from its links, with the code that first planned them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import QuerySet

from invoicing.contracts.calculations import TopUp, time_line
from invoicing.invoices.letterhead import in_language_of
from invoicing.invoices.models import Invoice, Line, Link
from invoicing.invoices.queries import links_of
from invoicing.review.minimums import minimum_time
from invoicing.rules.conversion import Conversion, Target
from invoicing.rules.grouping import Billable, Grouping, Names, plan_lines
from invoicing.rules.lines import Figures
from invoicing.rules.rounding import EXACT, Rounding, rounding_in
from invup.money import ZERO, rate_per
from rates.book import Resolution
from rates.chain import Source
from rates.exchange.converter import Exchange

_WORK = ("entry", "date", "entry__member", "entry__project", "entry__service", "entry__task", "description")
_DRAFTED = ("drafted_seconds", "drafted_rate", "drafted_source")


@dataclass(frozen=True)
class Plan:
    figures: Figures
    conversion: Conversion | None
    # What the line would be called under each grouping whose names follow the entries.
    names: Sequence[str] = ()


@dataclass(frozen=True)
class DraftTime:
    by_line: Mapping[int, list[Billable]]
    names: Names


def time_on(links: QuerySet[Link], as_drafted: Collection[int] = ()) -> DraftTime:
    """The links in `as_drafted` count as they were before any review."""
    by_line, members, projects = defaultdict(list), {}, {}
    rows = links.exclude(entry=None).values_list(
        *("id", "line", "member_name", "project_name", "currency", "day_seconds", "is_rebill"),
        *("seconds", "rate", "source", *_DRAFTED, *_WORK),
    )
    for pk, line_id, member, project, currency, day_seconds, is_rebill, *rest in rows:
        seconds, figure, source = rest[3:6] if pk in as_drafted else rest[:3]
        rate, source = rate_per(day_seconds, figure), Source(source)
        price = (currency, seconds, rate, source, is_rebill, True, Resolution(rate, source))
        work: list[Any] = [*rest[6:], *price]
        by_line[line_id].append(time := Billable(*work))
        members[time.member_id], projects[time.project_id] = member, project
    return DraftTime(by_line, Names(members, projects))


def rounding_of(line: Line) -> Rounding:
    """A retainer's time is never rounded."""
    return EXACT if line.pool_id else rounding_in(line.invoice.rounding)


def plans_for(invoice: Invoice, line_ids: Collection[int], time: DraftTime) -> dict[int, Plan]:
    """Of these lines, and of those that hold a contract's minimum time. One that bills nothing is absent."""
    added = minimum_time(invoice, time.by_line)
    with in_language_of(invoice):
        return {
            line.pk: plan_line(line, time.by_line.get(line.pk, []), time.names, added.get(line.pk, []))
            for line in invoice.lines.filter(pk__any=[*line_ids, *added])
            if line.pk in time.by_line or line.pk in added
        }


def plan_line(line: Line, time: list[Billable], names: Names, added: Sequence[TopUp] = ()) -> Plan:
    # Time at no charge is left out, so that the rest can still read as hours at their rate.
    charged = [each for each in time if each.source is not Source.NON_BILLABLE] or time
    rounding, currency = rounding_of(line), line.invoice.currency
    if added or not time:
        plan = Plan(time_line(line.name, charged, added, rounding, currency).figures, None)
    else:
        [planned] = plan_lines(charged, Grouping.SINGLE, names, rounding=rounding, target=_target(line))
        plan = Plan(planned.figures, planned.conversion)
    if not time:
        return plan
    [single], [first] = plan_lines(time, Grouping.SINGLE, names), plan_lines(time[:1], Grouping.ENTRY, names)
    return replace(plan, names=(single.name, first.name))


def write_down(invoice: Invoice, links: QuerySet[Link]) -> Decimal:
    """What reviewing these links took off their value, apart from any minimum. Below zero, it added to it."""
    reviewed = dict(links.filter(drafted_seconds__isnull=False).values_list("id", "line"))
    if not reviewed:
        return ZERO
    lines = list(invoice.lines.filter(pk__any=list(set(reviewed.values()))))
    on_lines = links_of(invoice).filter(line__in=lines)
    return _value(lines, time_on(on_lines, as_drafted=reviewed)) - _value(lines, time_on(on_lines))


def _value(lines: Sequence[Line], time: DraftTime) -> Decimal:
    plans = (plan_line(line, time.by_line[line.pk], time.names) for line in lines if line.pk in time.by_line)
    return sum((plan.figures.amount for plan in plans), ZERO)


def _target(line: Line) -> Target | None:
    if (was := line.conversion) is None:
        return None
    exchange = Exchange(Fraction(was.exchange_rate), was.exchange_date)
    return Target(line.invoice.currency, {was.source_currency: exchange})
