"""Billable time that cannot be invoiced until its week is approved."""

from collections import defaultdict
from datetime import date, timedelta

from invup.firms.queries import members_of
from invup.models import Member
from invup.roles import Permission
from invup.text import formats
from reports.leakage.leaks import Fix, Leak, Section
from reports.tabs.groups import By, column_of
from timeentries.approvals.queries import first_day_of, weeks_for
from timeentries.pricing import PricedGroup, priced_groups, total_of
from timeentries.queries import entries_for
from timeentries.weeks.models import Week, WeekStatus

GRACE_DAYS = 7

_STATES = {WeekStatus.SUBMITTED: "awaits approval", WeekStatus.REJECTED: "rejected"}


def stuck_weeks(actor: Member, today: date) -> Section:
    """Those that ended more than `GRACE_DAYS` ago."""
    actor.require(Permission.INVOICE)
    firm = actor.firm
    before = first_day_of(firm, today - timedelta(GRACE_DAYS))
    pending = entries_for(actor).filter(approved=False, billable=True, date__lt=before)
    pending = pending.filter(project__client__isnull=False).annotate(week=column_of(By.WEEK, firm))
    groups: dict[tuple[int, date], list[PricedGroup]] = defaultdict(list)
    for group in priced_groups(firm, pending, "member_id", "week"):
        if group.billable:
            groups[group.key].append(group)
    members = members_of(actor).in_bulk({member_id for member_id, _ in groups})
    weeks: dict[int, list[Week]] = defaultdict(list)
    for handed_in in weeks_for(actor).filter(member__in=members, status__in=_STATES):
        weeks[handed_in.member_id].append(handed_in)

    leaks = []
    for (member_id, first_day), own in groups.items():
        time, day = total_of(own), min(group.first_date for group in own)
        if week := next((each for each in weeks[member_id] if each.first_day <= day <= each.last_day), None):
            state, fix = _STATES[WeekStatus(week.status)], Fix("Review", firm.url("approvals:show", week.pk))
        else:
            state, fix = "not submitted", Fix("Remind", firm.url("approvals:everyone", week=day))
        detail = f"Week of {formats.day(first_day)} · {state}"
        leaks.append(Leak(members[member_id].name, detail, time.billable_seconds, time.money, fix))
    return Section.of(leaks)
