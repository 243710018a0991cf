"""A week's way from submitted to approved.

Whatever changes a submitted or approved week locks its row first. Only submitting takes the member's turn:
a writer can hold an entry's row while it waits for that turn, so whoever updates entries must not hold it.
"""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from invup.audit.models import Area
from invup.audit.services import record
from invup.db import advisory_locks
from invup.db.finding import find
from invup.db.validation import cleaned
from invup.firms.queries import members_of
from invup.models import Firm, Member
from invup.notifications.services import notify, settle
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from timeentries.approvals import queries
from timeentries.approvals.routing import Deciders, plan_steps, split_off
from timeentries.expenses.models import Expense
from timeentries.expenses.queries import expenses_in
from timeentries.models import UNBILLED, Entry
from timeentries.rules.closed_periods import MEMBERS_TIME
from timeentries.timers.models import Timer
from timeentries.weeks.models import CLOSED, REASON_LENGTH, Step, StepState, Week, WeekStatus
from timeentries.weeks.spans import span_at

MOVED_ON = "This week no longer waits for you: it was withdrawn, or someone has decided it."


@transaction.atomic
def submit_week(*, actor: Member, member_id: int, day: date) -> Week:
    """Submits the week that holds `day`."""
    firm, member = actor.firm, find(members_of(actor), pk=member_id)
    _require_for(actor, member_id)
    _check_required(firm)
    advisory_locks.acquire(MEMBERS_TIME, [member_id])
    span = span_at(firm, member_id, day)
    if span.closed:
        raise Refusal(f"The week of {formats.day(span.first_day)} is already {span.status}.")
    if Timer.objects.filter(firm=firm, member=member, date__in=span.days).exists():
        raise Refusal("A timer from this week has not been saved. Stop or discard it first.")
    week = span.week or Week(firm=firm, first_day=span.first_day)
    week.member, week.last_day, week.status, week.reason = member, span.last_day, WeekStatus.SUBMITTED, ""
    week.save()
    week.steps.all().delete()
    project_ids = {pk for rows in _work_in(week) for pk in rows.values_list("project", flat=True)}
    steps = Step.objects.bulk_create(plan_steps(week, project_ids))
    record(actor, Area.TIME, f"Submitted {week}", week)
    settle(firm, [member], path=_path(firm, week))
    _ask(actor, week, Deciders(firm).of_all(_waiting(steps)))
    return week


@transaction.atomic
def withdraw_week(*, actor: Member, week_id: int) -> Week:
    week = find(_locked(actor), pk=week_id)
    _require_for(actor, week.member_id)
    if week.status != WeekStatus.SUBMITTED:
        remedy = " An admin can reopen it." if week.status == WeekStatus.APPROVED else ""
        raise Refusal(f"This week is {week.status}, so it cannot be withdrawn.{remedy}")
    _send_back(actor, week, WeekStatus.OPEN, "withdrew")
    return week


@transaction.atomic
def approve_weeks(*, actor: Member, step_ids: Collection[int]) -> list[Week]:
    """Returns the weeks that still waited for the actor at one of these steps, and leaves the others.

    A step names one level of one submission, so nobody approves hours that changed after they looked.
    A project's manager passes it for their projects only, and it goes on waiting for the rest.
    """
    _check_required(actor.firm)
    deciders, approved = Deciders(actor.firm), []
    for week in _locked_by_step(actor, step_ids):
        steps = list(week.steps.order_by("route", "position"))
        deciders.learn(week, steps)
        mine = [step for step in _waiting(steps) if actor in deciders.of(step)]
        if chosen := [step for step in mine if step.pk in step_ids]:
            title = f"Projects of {actor}"
            parts = [split_off(step, deciders.part_of(actor, step), steps, title) for step in chosen]
            _approve(actor, week, steps, parts, deciders)
            approved.append(week)
    return approved


@transaction.atomic
def reject_week(*, actor: Member, step_id: int, reason: str) -> Week:
    reason = _checked_reason(reason)
    if not reason:
        raise Invalid("Say what needs to change.", field="reason")
    weeks = _locked_by_step(actor, [step_id])
    step = Step.objects.filter(firm=actor.firm, pk=step_id, state=StepState.WAITING).first()
    if step is None or actor not in Deciders(actor.firm).of(step):
        raise Refusal(MOVED_ON)
    _send_back(actor, weeks[0], WeekStatus.REJECTED, "rejected", reason)
    return weeks[0]


@transaction.atomic
def reopen_week(*, actor: Member, week_id: int, reason: str = "") -> Week:
    """Its unbilled time and expenses need approval again. What is invoiced or paid back stays approved."""
    actor.require(Permission.MANAGE_FIRM)
    _check_required(actor.firm)
    week = find(_locked(actor), pk=week_id)
    if week.status not in CLOSED:
        raise Refusal("This week is already open.")
    if week.status == WeekStatus.APPROVED:
        mark_entries(queries.entries_in(week).filter(UNBILLED), approved=False)
        mark_entries(expenses_in(week).filter(invoiced=False, reimbursed_on=None), approved=False)
    _send_back(actor, week, WeekStatus.OPEN, "reopened", _checked_reason(reason))
    return week


@transaction.atomic
def nudge_members(*, actor: Member, member_ids: Collection[int], day: date, today: date) -> int:
    """Reminds those of them who have not submitted that week, at most once a day. Returns how many."""
    actor.require(Permission.SEE_ALL_TIME)
    _check_required(actor.firm)
    late = [line for line in queries.everyones_week(actor, day) if line.to_submit]
    first_day = queries.first_day_of(actor.firm, day)
    return notify(
        actor.firm,
        (line.member for line in late if line.member.pk in member_ids),
        title=f"{actor} asks you to submit your week of {formats.day(first_day)}",
        path=actor.firm.url("approvals:mine", week=first_day),
        key=f"nudge for {first_day} on {today}",
    )


def mark_entries(entries: QuerySet[Entry] | QuerySet[Expense], *, approved: bool) -> int:
    # Locked in the order that invoicing locks them, so that the two cannot deadlock.
    changing = entries.filter(approved=not approved).select_for_update(no_key=True).order_by("id")
    return entries.filter(pk__any=list(changing.values_list("id", flat=True))).update(approved=approved)


def drop_steps(firm: Firm, week: Week, deciders: Deciders) -> None:
    settle(firm, deciders.of_all(week.steps.filter(state=StepState.WAITING)), path=_path(firm, week))
    week.steps.update(state=StepState.DROPPED)


def _approve(actor: Member, week: Week, steps: list[Step], mine: list[Step], deciders: Deciders) -> None:
    firm, asked = actor.firm, deciders.of_all(_waiting(steps))
    following = [s for s in steps if any((s.route, s.position) == (m.route, m.position + 1) for m in mine)]
    for step in mine:
        step.state, step.approved_by = StepState.APPROVED, actor
    for step in following:
        step.state = StepState.WAITING
    Step.objects.bulk_update([*mine, *following], ["state", "approved_by"])
    settle(firm, asked - deciders.of_all(_waiting(steps)), path=_path(firm, week))
    if _waiting(steps):
        record(actor, Area.TIME, f"Approved a step of {week}", week)
        _ask(actor, week, deciders.of_all(following) - asked)
        return
    week.status = WeekStatus.APPROVED
    week.save(update_fields=["status"])
    routed = {project_id for step in steps for project_id in step.project_ids}
    for rows in _work_in(week):
        mark_entries(rows.filter(project__any=routed), approved=True)
    record(actor, Area.TIME, f"Approved {week}", week)
    _tell_member(actor, week, "approved")


def _send_back(actor: Member, week: Week, status: WeekStatus, verb: str, reason: str = "") -> None:
    passed = week.steps.filter(state=StepState.APPROVED).values("approved_by")
    approvers = set(members_of(actor).filter(pk__in=passed)) - {actor, week.member}
    drop_steps(actor.firm, week, Deciders(actor.firm))
    week.status, week.reason = status, reason
    week.save(update_fields=["status", "reason"])
    record(actor, Area.TIME, f"{verb.capitalize()} {week}" + (f": {reason}" if reason else ""), week)
    _tell_member(actor, week, verb)
    title = f"{actor} {verb} {week}, which you had approved"
    for approver in approvers:
        approver.firm = actor.firm
        # The reason may be about a project that is not theirs, and a former manager is told nothing.
        if approver.can(Permission.SEE_ALL_TIME) or week.steps.filter(queries.naming(approver)).exists():
            notify(actor.firm, [approver], title=title, detail=reason, path=_path(actor.firm, week))
        elif week.steps.filter(queries.involving(approver)).exists():
            notify(actor.firm, [approver], title=title, path=_path(actor.firm, week))


def _ask(actor: Member, week: Week, members: set[Member]) -> None:
    notify(
        actor.firm, members - {actor}, title=f"{week} waits for your approval", path=_path(actor.firm, week)
    )


def _tell_member(actor: Member, week: Week, verb: str) -> None:
    title = f"{actor} {verb} your week of {formats.day(week.first_day)}"
    notify(actor.firm, {week.member} - {actor}, title=title, detail=week.reason, path=_path(actor.firm, week))


def _work_in(week: Week) -> tuple[QuerySet[Entry], QuerySet[Expense]]:
    return queries.entries_in(week), expenses_in(week)


def _path(firm: Firm, week: Week) -> str:
    return firm.url("approvals:show", week.pk)


def _waiting(steps: Sequence[Step]) -> list[Step]:
    return [step for step in steps if step.state == StepState.WAITING]


def _locked(actor: Member) -> QuerySet[Week]:
    weeks = Week.objects.filter(firm=actor.firm).select_related("member").order_by("id")
    return weeks.select_for_update(of=["self"], no_key=True)


def _locked_by_step(actor: Member, step_ids: Collection[int]) -> list[Week]:
    steps = Step.objects.filter(firm=actor.firm, pk__any=step_ids)
    return list(_locked(actor).filter(pk__in=steps.values("week")))


def _require_for(actor: Member, member_id: int) -> None:
    actor.require(Permission.LOG_TIME if member_id == actor.pk else Permission.LOG_FOR_OTHERS)


def _check_required(firm: Firm) -> None:
    if not firm.approvals_required:
        raise Refusal("This firm does not require approval. An admin can turn it on in the settings.")


def _checked_reason(reason: str) -> str:
    if len(reason.strip()) > REASON_LENGTH:
        raise Invalid(f"Keep the reason to {REASON_LENGTH:,} characters.", field="reason")
    return cleaned(Week, {"reason": reason})["reason"]
