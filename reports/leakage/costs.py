"""Work whose bill rate is below its cost rate."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Case, F, Q, When

from invup.firms.queries import members_of
from invup.models import Member
from invup.money import Money, hours_in, per_hour
from invup.roles import Permission
from rates.chain import Source
from rates.exchange.queries import load_converter
from rates.queries import projects_of
from reports.leakage.leaks import WINDOW_DAYS, Fix, Leak, Section
from timeentries.pricing import priced_groups
from timeentries.queries import entries_for
from timeentries.retainers.scope import retainer_time
from timeentries.valuation import EARNS_ITS_RATE, HOURLY_LOCK


class BelowCost(NamedTuple):
    section: Section
    # Entries that could not be compared, for want of a cost rate or an exchange rate.
    unchecked: int


def below_cost(actor: Member, today: date) -> BelowCost:
    """By project and member. What a write-down loses is left to the list of write-downs."""
    actor.require(Permission.SEE_COSTS)
    firm, first = actor.firm, today - timedelta(WINDOW_DAYS - 1)
    at_home = Q(currency=firm.currency)
    entries = (
        entries_for(actor)
        .filter(EARNS_ITS_RATE, date__range=(first, today), billable=True, project__client__isnull=False)
        .exclude(retainer_time(firm))
        # Most recent time is locked above its cost, and need not leave the database.
        .filter(
            Q(locked_rate=None)
            | Q(cost_rate=None)
            | ~at_home
            | ~HOURLY_LOCK
            | Q(locked_rate__lt=F("cost_rate"))
        )
        .annotate(day=Case(When(~at_home, then="date")))
    )
    groups = list(priced_groups(firm, entries, "project_id", "member_id", "cost_rate", "day"))
    converter = load_converter(firm, {firm.currency, *(group.currency for group in groups)}, first, today)
    seconds: Counter[tuple[int, int]] = Counter()
    shortfalls: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
    unchecked = 0
    for group in groups:
        project_id, member_id, cost, day = group.key
        if not group.billable or group.rate is None or group.source is Source.NO_RATE:
            continue
        hourly = per_hour(group.rate)
        rate = converter.convert(hourly, group.currency, firm.currency, day) if day else hourly
        if rate is None or cost is None:
            unchecked += group.entries
        elif rate < cost:
            seconds[project_id, member_id] += group.seconds
            shortfalls[project_id, member_id] += hours_in(group.seconds) * (Fraction(cost) - Fraction(rate))

    projects = projects_of(actor).in_bulk({project_id for project_id, _ in seconds})
    members = members_of(actor).in_bulk({member_id for _, member_id in seconds})
    leaks = (
        Leak(
            projects[project_id].name,
            f"{projects[project_id].client} · {members[member_id]}",
            seconds[project_id, member_id],
            [Money.rounded(shortfall, firm.currency)],
            Fix("Change the rate", firm.url("projects:show", project_id)),
        )
        for (project_id, member_id), shortfall in shortfalls.items()
    )
    return BelowCost(Section.of(leaks), unchecked)
