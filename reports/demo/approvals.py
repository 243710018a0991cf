"""The demo firm has required approval for the last few weeks."""

from datetime import date, timedelta

from reports.demo.setup import Demo
from timeentries.approvals.services import approve_weeks, mark_entries, reject_week, submit_week
from timeentries.approvals.setup import Approvers, save_team, set_approvals_required, set_chain
from timeentries.filtering.periods import week_start
from timeentries.models import UNBILLED, Entry
from timeentries.weeks.models import StepState, Week


def require_approval(demo: Demo, today: date) -> None:
    owner = demo.owner
    abe, sam, ines, max_ = (
        demo.members[name] for name in ("Abe Sample", "Sam Specimen", "Inès Fictive", "Max Mustermann")
    )
    last_week = week_start(today, owner.firm.week_starts_on) - timedelta(7)
    week_before = last_week - timedelta(7)
    set_approvals_required(actor=owner, required=True)
    for member in demo.members.values():
        member.firm = owner.firm
    # As if it had been turned on before these days were logged.
    mark_entries(Entry.objects.filter(UNBILLED, firm=owner.firm, date__gte=week_before), approved=False)
    team = save_team(actor=owner, name="Associates", members=[sam, max_])
    set_chain(actor=owner, subject=team, levels=[Approvers(ines, stand_in=abe), Approvers(owner)])

    for member in demo.members.values():
        week = submit_week(actor=member, member_id=member.pk, day=week_before)
        for approver in (ines, owner):
            approve_weeks(actor=approver, step_ids=_waiting(week))
    weeks = {each: submit_week(actor=each, member_id=each.pk, day=last_week) for each in (sam, ines, max_)}
    approve_weeks(actor=ines, step_ids=_waiting(weeks[sam]))
    reason = "Please say in each description which client meeting it was for."
    reject_week(actor=ines, step_id=_waiting(weeks[max_])[0], reason=reason)


def _waiting(week: Week) -> list[int]:
    return list(week.steps.filter(state=StepState.WAITING).values_list("id", flat=True))
