"""Clients' unbilled time that has no rate, has waited long, or was written down."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Case, F, Q, QuerySet, When

from invoicing.billing.expected import Expected, is_covered
from invoicing.unbilled.clients import ClientValue, MissingRate, add_up_by_client, missing_rates
from invoicing.unbilled.question import Question
from invoicing.unbilled.sources import expected_drafts
from invup.firms.queries import members_of
from invup.models import Member
from invup.money import ZERO, Money, value_of
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from rates.queries import projects_of
from reports.leakage.leaks import WINDOW_DAYS, Fix, Leak, Section
from timeentries.filtering.filters import EntryFilter
from timeentries.models import UNBILLED, Entry
from timeentries.pricing import Totals, price_entries, priced_groups, total_of
from timeentries.queries import entries_for, with_names
from timeentries.valuation import BILLED_BY_TIME

STALE_DAYS = 60


def drafts_once_approved(actor: Member, today: date) -> list[Expected]:
    """Clients' drafts, in which time that awaits approval is kept apart by day."""
    pending_day = Case(When(approved=False, then=F("date")))
    drafts = expected_drafts(Question(actor, today, with_waiting=True, apart=[pending_day], by_member=True))
    return [draft for draft in drafts if draft.client_id]


def without_rate(actor: Member, drafts: Sequence[Expected]) -> Section:
    firm = actor.firm
    entries: Counter[MissingRate] = Counter()
    seconds: Counter[MissingRate] = Counter()
    for draft in drafts:
        for rate, (count, time) in missing_rates(draft).items():
            entries[rate] += count
            seconds[rate] += time
    projects = projects_of(actor).in_bulk({rate.project_id for rate in entries})
    members = members_of(actor).in_bulk({rate.member_id for rate in entries if rate.member_id})

    def leak(rate: MissingRate) -> Leak:
        project = projects[rate.project_id]
        detail = f"{project.client} · {count_of(entries[rate], 'entry', 'entries')}"
        scope = {"project": project.pk}
        if rate.member_id:
            detail += f" · its contract needs a base rate for {members[rate.member_id]}"
            scope = {"member": rate.member_id, "for_project": project.pk}
        fix = Fix("See the time", firm.url("time:list", project=project.pk, invoiced="no"))
        if actor.can(Permission.SET_RATES):
            back = firm.url("leakage:show")
            fix = Fix("Set a rate", firm.url("rates:create", **scope, currency=rate.currency, next=back))
        return Leak(project.name, detail, seconds[rate], (), fix)

    return Section.of(map(leak, entries))


def stale(actor: Member, today: date) -> Section:
    firm, last_day = actor.firm, today - timedelta(STALE_DAYS + 1)
    question, leaks = Question(actor, today, last_day), []
    drafts = expected_drafts(question)
    for row in add_up_by_client(actor, drafts, question.standings, lambda: ClientValue(None)):
        if not (row.client and row.since):
            continue
        name, since = row.client.name, f"Since {formats.day(row.since)}"
        waiting = row.awaiting_approval.billable_seconds
        if row.ready.has_work or row.awaiting_approval.has_work:
            detail = f"{since} · {formats.plain_hours(waiting)} h more await approval" if waiting else since
            detail += f" · with {row.ready.item_count}" if row.ready.items else ""
            detail += (
                f" · {row.awaiting_approval.item_count} not approved" if row.awaiting_approval.items else ""
            )
            leave = {"leave_contracts": "on"} if row.by_contract else {}
            fix = Fix("Bill", firm.url("wizard:review", row.client.pk, date_to=last_day, **leave))
            leaks.append(Leak(name, detail, row.ready.billable_seconds, row.ready.money, fix))
        for pk, value in row.by_contract.items():
            if value.runs or value.seconds:
                fix = Fix("Open contract", firm.url("contracts:show", pk))
                leaks.append(Leak(name, str(value.standing.contract), value.seconds, value.totals.money, fix))
    return Section.of(leaks)


def write_downs(actor: Member, drafts: Sequence[Expected], limit: int) -> Section:
    """Those that can still be undone, the largest first."""
    entries = _written_down(actor).filter(UNBILLED, BILLED_BY_TIME)
    contract_rates = _contract_rates(drafts)
    largest = with_names(entries).order_by(F("billed_seconds") - F("seconds"), "id")[:limit]
    leaks = []
    for priced in price_entries(actor.firm, list(largest)):
        entry = priced.entry
        seconds, rate = entry.seconds - entry.billed_time, contract_rates.get(entry.pk, priced.rate or ZERO)
        leaks.append(
            Leak(
                entry.project.name,
                f"{entry.member} · {formats.day(entry.date)} · {formats.plain_hours(entry.seconds)} h worked",
                seconds,
                [Money(value_of(seconds, rate, entry.currency), entry.currency)],
                Fix("Review", actor.firm.url("writedowns:edit", entry.pk), in_dialog=True),
            )
        )
    total = _time_taken_off(actor, entries, contract_rates)
    return Section(leaks, total.entries, total.billable_seconds, total.money)


def _contract_rates(drafts: Sequence[Expected]) -> dict[int, Decimal]:
    """By entry. Time within a retainer's hours adds nothing to the fee."""
    rates: dict[int, Decimal] = {}
    for draft in drafts:
        for line in draft.lines if draft.run else ():
            rates |= {time.id: ZERO if is_covered(time) else time.rate for time in line.entries}
    return rates


def invoiced_write_downs(actor: Member, today: date) -> Totals:
    recent = Q(date__gte=today - timedelta(WINDOW_DAYS - 1))
    return _time_taken_off(actor, _written_down(actor).filter(recent, ~UNBILLED), {})


def _written_down(actor: Member) -> QuerySet[Entry]:
    actor.require(Permission.INVOICE)
    return EntryFilter(billable=True).apply(entries_for(actor)).filter(billed_seconds__lt=F("seconds"))


def _time_taken_off(actor: Member, entries: QuerySet[Entry], rates: dict[int, Decimal]) -> Totals:
    """`rates` replace those of some entries."""
    own = Case(When(pk__any=list(rates), then=F("id")))
    return total_of(
        group._replace(
            billed_seconds=group.seconds - group.billed_seconds, rate=rates.get(group.key[0], group.rate)
        )
        for group in priced_groups(actor.firm, entries.annotate(own=own), "own")
    )
