"""Clients' unbilled time that has no rate, has waited long, or was written down."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from django.db.models import F, Q, QuerySet

from invup.models import Member
from invup.money import ZERO, Money, value_of
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from rates.chain import Source
from rates.models import Client, Project
from reports.dashboard.unbilled import AGE_LIMITS, Aged
from reports.leakage.leaks import WINDOW_DAYS, Fix, Leak, Section
from timeentries.filtering.filters import EntryFilter
from timeentries.models import UNBILLED, Entry
from timeentries.pricing import Totals, price_entries, priced_groups, total_of
from timeentries.queries import entries_for, with_names

STALE_DAYS = 60


def without_rate(actor: Member, unbilled: Sequence[Aged]) -> Section:
    firm = actor.firm
    totals: dict[tuple[Project, str], Totals] = defaultdict(Totals)
    for part in unbilled:
        if part.project.client_id and part.group.source is Source.NO_RATE:
            totals[part.project, part.group.currency].add(part.group)

    def fix(project: Project, currency: str) -> Fix:
        if not actor.can(Permission.SET_RATES):
            return Fix("See the time", firm.url("time:list", project=project.pk, invoiced="no"))
        back = firm.url("leakage:show")
        return Fix("Set a rate", firm.url("rates:create", project=project.pk, currency=currency, next=back))

    return Section.of(
        Leak(
            project.name,
            f"{project.client} · {count_of(time.entries, 'entry', 'entries')}",
            time.billable_seconds,
            (),
            fix(project, currency),
        )
        for (project, currency), time in totals.items()
    )


def stale(actor: Member, unbilled: Sequence[Aged], today: date) -> Section:
    parts: dict[Client, list[Aged]] = defaultdict(list)
    for part in unbilled:
        if part.project.client and part.age > AGE_LIMITS.index(STALE_DAYS):
            parts[part.project.client].append(part)
    last_day, leaks = today - timedelta(STALE_DAYS + 1), []
    for client, own in parts.items():
        time = total_of(part.group for part in own)
        detail = f"Since {formats.day(min(part.group.first_date for part in own))}"
        if waiting := sum(part.group.billed_seconds for part in own if not part.ready):
            detail += f" · {formats.plain_hours(waiting)} h await approval"
        fix = Fix("Bill", actor.firm.url("wizard:review", client.pk, date_to=last_day))
        leaks.append(Leak(client.name, detail, time.billable_seconds, time.money, fix))
    return Section.of(leaks)


def write_downs(actor: Member, limit: int) -> Section:
    """Those that can still be undone, the largest first."""
    entries = _written_down(actor).filter(UNBILLED)
    largest = with_names(entries).order_by(F("billed_seconds") - F("seconds"), "id")[:limit]
    leaks = []
    for priced in price_entries(actor.firm, list(largest)):
        entry = priced.entry
        seconds = entry.seconds - entry.billed_time
        leaks.append(
            Leak(
                entry.project.name,
                f"{entry.member} · {formats.day(entry.date)} · {formats.plain_hours(entry.seconds)} h worked",
                seconds,
                [Money(value_of(seconds, priced.rate or ZERO, entry.currency), entry.currency)],
                Fix("Review", actor.firm.url("writedowns:edit", entry.pk), in_dialog=True),
            )
        )
    total = _time_taken_off(actor, entries)
    return Section(leaks, total.entries, total.billable_seconds, total.money)


def invoiced_write_downs(actor: Member, today: date) -> Totals:
    recent = Q(date__gte=today - timedelta(WINDOW_DAYS - 1))
    return _time_taken_off(actor, _written_down(actor).filter(recent, ~UNBILLED))


def _written_down(actor: Member) -> QuerySet[Entry]:
    actor.require(Permission.INVOICE)
    return EntryFilter(billable=True).apply(entries_for(actor)).filter(billed_seconds__lt=F("seconds"))


def _time_taken_off(actor: Member, entries: QuerySet[Entry]) -> Totals:
    groups = priced_groups(actor.firm, entries)
    return total_of(group._replace(billed_seconds=group.seconds - group.billed_seconds) for group in groups)
