"""Billable time and expenses that cannot be invoiced until their week is approved."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from invoicing.billing.expected import DraftTotals, Expected, is_covered
from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from invup.text import formats
from reports.leakage.leaks import Fix, Leak, Section
from timeentries.approvals.queries import first_day_of, weeks_for
from timeentries.weeks.models import Week, WeekStatus

GRACE_DAYS = 7
# A member's id and a week's first day.
MemberWeek = tuple[int, date]

_STATES = {WeekStatus.SUBMITTED: "awaits approval", WeekStatus.REJECTED: "rejected"}


def stuck_weeks(actor: Member, drafts: Sequence[Expected], today: date) -> Section:
    """Those that ended more than `GRACE_DAYS` ago, each with its share of `drafts_once_approved`."""
    actor.require(Permission.INVOICE)
    firm = actor.firm
    before = first_day_of(firm, today - timedelta(GRACE_DAYS))
    groups: dict[MemberWeek, DraftTotals] = defaultdict(DraftTotals)
    for draft in drafts:
        week_of = {}
        for time in (*draft.time, *draft.waiting):
            if (piece := draft.pieces[time.id]).awaits_approval and time.date < before:
                week = (time.member_id, first_day_of(firm, time.date))
                groups[week].add_time(time, piece)
                # A retainer's fee is billed whether or not its time is approved.
                week_of[time.id] = None if is_covered(time) else week
        for key, amount in _shares(draft, week_of).items():
            if key:
                groups[key].add_amount(amount, draft.currency)
        for item in (*draft.items, *draft.waiting_items):
            if item.awaits_approval and item.member_id and item.date < before:
                totals = groups[item.member_id, first_day_of(firm, item.date)]
                totals.add_item(item)
                totals.add_amount(item.amount, item.currency)
    members = members_of(actor).in_bulk({member_id for member_id, _ in groups})
    weeks: dict[int, list[Week]] = defaultdict(list)
    for handed_in in weeks_for(actor).filter(member__in=members, status__in=_STATES):
        weeks[handed_in.member_id].append(handed_in)

    leaks = []
    for (member_id, first_day), own in groups.items():
        day = own.first_date
        if found := next((each for each in weeks[member_id] if each.first_day <= day <= each.last_day), None):
            state, fix = (
                _STATES[WeekStatus(found.status)],
                Fix("Review", firm.url("approvals:show", found.pk)),
            )
        else:
            state, fix = "not submitted", Fix("Remind", firm.url("approvals:everyone", week=day))
        detail = f"Week of {formats.day(first_day)} · {state}"
        detail += f" · with {own.item_count}" if own.items else ""
        leaks.append(Leak(members[member_id].name, detail, own.billable_seconds, own.money, fix))
    return Section.of(leaks)


def _shares(draft: Expected, week_of: dict[int, MemberWeek | None]) -> dict[MemberWeek | None, Decimal]:
    return draft.amounts_by(lambda time: week_of.get(time.id), None) if week_of else {}
