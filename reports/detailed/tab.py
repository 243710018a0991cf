from decimal import Decimal
from typing import Any

from django.db.models import F, QuerySet

from invup.models import Member
from invup.money import Money, exact_value, value_of
from invup.roles import Permission
from invup.web.views import FirmRequest, page_of
from reports.detailed.export import entry_rows
from reports.tabs.forms import Options
from reports.tabs.pages import Asked, Tab
from timeentries.models import Entry
from timeentries.pages.rows import row_of, seen_by
from timeentries.pricing import price_entries, priced_groups, total_of
from timeentries.queries import entries_for, with_names
from timeentries.rules.closed_periods import Closures
from timeentries.topics import carried_topics

_NEWEST = ("-date", "-id")
# Each one's label, what it takes to use it, and its order.
_SORTS: dict[str, tuple[str, Permission, tuple[Any, ...]]] = {
    "newest": ("Newest first", Permission.LOG_TIME, _NEWEST),
    "oldest": ("Oldest first", Permission.LOG_TIME, ("date", "id")),
    "longest": ("Longest first", Permission.LOG_TIME, ("-seconds", *_NEWEST)),
    "project": ("Project", Permission.LOG_TIME, ("project__sort_name", "project_id", *_NEWEST)),
    "member": ("Member", Permission.LOG_TIME, ("member__sort_name", "member_id", *_NEWEST)),
    "cost": (
        "Highest cost first",
        Permission.SEE_COSTS,
        ((F("seconds") * F("cost_rate")).desc(nulls_last=True), *_NEWEST),
    ),
}


def _options(actor: Member) -> Options:
    sorts = {name: label for name, (label, needs, _) in _SORTS.items() if actor.can(needs)}
    if not actor.sees_others_time:
        del sorts["member"]
    return {"sort": ("Sort by", sorts)}


def _entries(asked: Asked) -> QuerySet[Entry]:
    return asked.filter.apply(entries_for(asked.actor)).order_by(*_SORTS[asked.options["sort"]][2])


def _context(request: FirmRequest, asked: Asked) -> dict[str, Any]:
    actor, firm, entries = asked.actor, asked.actor.firm, _entries(asked)
    sees_costs = actor.can(Permission.SEE_COSTS)
    sums = list(priced_groups(firm, entries, *["cost_rate"] * sees_costs))
    if not sums:
        return {}
    total = seen_by(actor, total_of(sums))
    page = page_of(request, range(total.entries))
    # Choosing the ids first keeps the joins to these few rows.
    ids = list(entries.values_list("id", flat=True)[page.start_index() - 1 : page.end_index()])
    shown = sorted(with_names(entries_for(actor).filter(pk__any=ids)), key=lambda entry: ids.index(entry.pk))
    closures, topics = Closures.around(actor, shown), carried_topics(firm, shown)
    rows = [
        (
            row_of(actor, priced, closures, topics),
            _cost_of(priced.entry, firm.currency) if sees_costs else None,
        )
        for priced in price_entries(firm, shown)
    ]
    context: dict[str, Any] = {"page": page, "rows": rows, "total": total}
    if sees_costs:
        known = [(part.seconds, part.key[0]) for part in sums if part.key[0] is not None]
        context["cost"] = Money.rounded(exact_value(known), firm.currency)
        context["unknown_cost"] = sum(part.entries for part in sums if part.key[0] is None)
    return context


def _cost_of(entry: Entry, home: str) -> tuple[Decimal, Money] | None:
    rate = entry.cost_rate
    return None if rate is None else (rate, Money(value_of(entry.seconds, rate, home), home))


DETAILED = Tab(
    "detailed",
    Permission.LOG_TIME,
    _options,
    _context,
    lambda asked: entry_rows(asked.actor, _entries(asked)),
)
