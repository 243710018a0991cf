"""Which entries and items the wizard offers, and at what price."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from operator import attrgetter, itemgetter
from sys import intern
from typing import NamedTuple

from django.db.models import Field, Func, Q, QuerySet, Value

from invoicing.billing.days import DayRounder
from invoicing.rules.grouping import Billable, Grouping, Names
from invoicing.rules.items import Item
from invoicing.rules.rounding import Rounding
from invoicing.sources.base import Wanted
from invoicing.sources.registry import unbilled_items
from invup.db.validation import check_date_order
from invup.models import Firm, Member
from invup.money import DayRate
from invup.refusals import Invalid
from rates.book import RateBook, Work
from rates.chain import Source
from rates.models import Billing, Client, Project, Service, Task
from rates.queries import load_rate_book
from timeentries.filtering.filters import EntryFilter
from timeentries.models import BILLED_TIME, UNBILLED, Entry
from timeentries.retainers.scope import retainer_time
from timeentries.valuation import charged_rate, is_billable, rate_of


class ConvertTo(NamedTuple):
    """A request to bill every currency in this one, at that day's exchange rates."""

    currency: str
    day: date


@dataclass(frozen=True)
class Selection:
    client: Client
    grouping: Grouping = Grouping.PROJECT
    filter: EntryFilter = field(default_factory=EntryFilter)
    billable_only: bool = True
    exclude_invoiced: bool = True
    # None takes all that match.
    entry_ids: frozenset[int] | None = None
    left_out_ids: frozenset[int] = frozenset()
    # Which to bill now, when the entries are in several.
    currency: str | None = None
    # Takes the place of `currency`.
    convert_to: ConvertTo | None = None
    split_by_rate: bool = False
    # None takes the client's default.
    tax_ids: tuple[int, ...] | None = None
    # A further condition on the entries, such as that no contract is going to bill them.
    only: Q = field(default_factory=Q)
    # Sources of items, by name.
    left_out_sources: frozenset[str] = frozenset()
    # By `Item.key`. None takes all that match.
    item_keys: frozenset[str] | None = None
    left_out_items: frozenset[str] = frozenset()
    items_by_category: bool = False
    # As `only` is for entries.
    only_items: Callable[[Item], bool] | None = None


def requested_conversion(
    *, currency: str | None, convert_to: str | None, exchange_date: date | None, today: date
) -> ConvertTo | None:
    """Time in several currencies is billed one currency at a time, or all converted to one."""
    if convert_to and currency:
        raise Invalid("Bill one currency, or convert them all, not both.", field="convert_to")
    if exchange_date and not convert_to:
        raise Invalid("Name the currency to convert to.", field="convert_to")
    return ConvertTo(convert_to, exchange_date or today) if convert_to else None


def check_period(date_from: date | None, date_to: date | None) -> None:
    check_date_order(date_from, date_to, message="The period cannot end before it starts.")


def approved_in(firm: Firm) -> Q:
    return Q(approved=True) if firm.approvals_required else Q()


def offered_entries(firm: Firm, selection: Selection) -> QuerySet[Entry]:
    """A retainer's unbilled time is for its contract to bill."""
    return (
        matching_entries(firm, selection)
        .filter(selection.only)
        .exclude(retainer_time(firm, [selection.client.pk]) & UNBILLED)
    )


def matching_entries(firm: Firm, selection: Selection) -> QuerySet[Entry]:
    """Approved or not. Those of a non-billable service are told apart only once they are priced."""
    projects = Project.objects.filter(firm=firm, client=selection.client, billing=Billing.HOURLY)
    entries = Entry.objects.filter(firm=firm, project__any=list(projects.values_list("id", flat=True)))
    entries = selection.filter.apply(entries)
    entries = entries.filter(UNBILLED if selection.exclude_invoiced else Q(invoiced_elsewhere=False))
    if selection.billable_only:
        entries = entries.filter(billable=True)
    if selection.entry_ids is not None:
        entries = entries.filter(pk__any=selection.entry_ids)
    if selection.left_out_ids:
        entries = entries.exclude(pk__any=selection.left_out_ids)
    return entries


def offered_items(firm: Firm, selection: Selection, *, lock: bool) -> list[Item]:
    """Approved or not."""
    wanted, named = Wanted([selection.client.pk], selection.filter), selection.item_keys
    return [
        item
        for item in filter(
            selection.only_items, unbilled_items(firm, wanted, without=selection.left_out_sources, lock=lock)
        )
        if item.key not in selection.left_out_items and (named is None or item.key in named)
    ]


def price_selection(firm: Firm, selection: Selection, rounding: Rounding, *, lock: bool) -> list[Billable]:
    entries = offered_entries(firm, selection).filter(approved_in(firm)).order_by("id")
    if lock:
        # Always in id order, so that two who lock the same entries queue rather than deadlock.
        entries = entries.select_for_update(of=["self"], no_key=True)
    priced = price_time(firm, entries, rounding, with_descriptions=selection.grouping is Grouping.ENTRY)
    left_out = Source.NON_BILLABLE if selection.billable_only else None
    return DayRounder(firm).rounded([entry for entry in priced if entry.source is not left_out])


def price_time(
    firm: Firm,
    entries: QuerySet[Entry],
    rounding: Rounding,
    *,
    with_descriptions: bool,
    book: RateBook | None = None,
) -> list[Billable]:
    """Time that is not billable is valued at 0."""
    columns = (
        *Work._fields,
        "id",
        "task_id",
        "billable",
        "invoiced",
        "locked_rate",
        "locked_source",
        "locked_day_seconds",
    )
    # With an integer field, Django would convert every value.
    billed_time = Func(BILLED_TIME, template="%(expressions)s", output_field=Field())
    rows = list(entries.values_list(*columns, billed_time, "description" if with_descriptions else Value("")))
    member_ids, project_ids, days = (
        set(map(itemgetter(columns.index(name)), rows)) for name in ("member_id", "project_id", "date")
    )
    book = book or load_rate_book(firm, member_ids=member_ids, project_ids=project_ids, days=days)
    rounded, priced = cache(rounding.of_entry), []
    rows.reverse()
    while rows:
        # Frees each as it goes, so that a large invoice is not held twice.
        (
            member,
            project,
            service,
            day,
            currency,
            pk,
            task,
            flag,
            invoiced,
            lock,
            lock_source,
            lock_day,
            seconds,
            text,
        ) = rows.pop()
        work = (member, project, service, day, currency)
        rate, source = applied = rate_of(work, lock, lock_source, lock_day, book)
        billable, locked = is_billable(flag, source), lock is not None
        current = book.bill_rate(work) if locked else applied
        # By position, as keywords take twice as long.
        priced.append(
            Billable(
                pk,
                day,
                member,
                project,
                service,
                task,
                text,
                intern(currency),
                seconds if isinstance(rate, DayRate) else rounded(seconds),
                charged_rate(billable, rate),
                source if billable else Source.NON_BILLABLE,
                invoiced,
                locked,
                current,
            )
        )
    return priced


def names_for(firm: Firm, entries: Sequence[Billable]) -> Names:
    def names(model: type[Member | Project | Service | Task], column: str) -> dict[int, str]:
        ids = set(map(attrgetter(column), entries)) - {None}
        return dict(model.objects.filter(firm=firm, pk__any=ids).values_list("id", "name")) if ids else {}

    return Names(
        members=names(Member, "member_id"),
        projects=names(Project, "project_id"),
        services=names(Service, "service_id"),
        tasks=names(Task, "task_id"),
    )
