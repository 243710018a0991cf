"""Submitting weeks and deciding on them."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.utils.translation import ngettext
from django_htmx.http import HttpResponseClientRefresh

from invup.db.finding import find
from invup.models import Member
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from timeentries.approvals import queries, review, services
from timeentries.approvals.forms import ApproveForm, NudgeForm, ReasonForm, WeekForm
from timeentries.weeks.models import Week, WeekStatus

QUEUE_PAGE = 200
WEEKS_ON_TIME_PAGE = 3


@firm_view(Permission.LOG_TIME)
def week_status(request: FirmRequest) -> HttpResponse:
    """A fragment. Without a week, it has this one and the member's latest that are still to submit."""
    if not request.firm.approvals_required:
        return HttpResponse()
    member, day = _chosen(request, request.GET)
    if day or member != request.member:
        lines = queries.lines_of(request.firm, [member], [day or request.today])
    else:
        lines = [
            line
            for line in queries.own_weeks(member, request.today)
            if request.today in line.span.days or (line.has_pending and line.to_submit)
        ]
    context = {
        "lines": lines[:WEEKS_ON_TIME_PAGE],
        "more": len(lines[WEEKS_ON_TIME_PAGE:]),
        "with_hours": not day,
    }
    return render(request, "approvals/status.html", context)


@firm_view(Permission.LOG_TIME, POST)
def submit(request: FirmRequest) -> HttpResponse:
    member, day = _chosen(request, request.POST)
    if day is None:
        raise Http404
    week = services.submit_week(actor=request.member, member_id=member.pk, day=day)
    return _changed(request, week, "Submitted")


@firm_view(Permission.LOG_TIME, POST)
def withdraw(request: FirmRequest, week_id: int) -> HttpResponse:
    week = find(queries.weeks_for(request.member), pk=week_id)
    return _changed(request, services.withdraw_week(actor=request.member, week_id=week.pk), "Withdrew")


@firm_view(Permission.LOG_TIME, FORM)
def queue(request: FirmRequest) -> HttpResponse:
    actor, form = request.member, ApproveForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            return _approve(request, form.cleaned_data["steps"], asked=len(request.POST.getlist("steps")))
    page = page_of(request, review.tasks_for(actor), QUEUE_PAGE)
    context = {"form": form, "page": page, "rows": review.queue_rows(actor, list(page))}
    return render_form(request, "approvals/queue.html", context)


def _approve(request: FirmRequest, step_ids: list[int], *, asked: int) -> HttpResponse:
    weeks = services.approve_weeks(actor=request.member, step_ids=set(step_ids))
    if not weeks:
        raise Refusal("Nothing was approved: what you chose was withdrawn, or someone has decided it.")
    if missed := asked - len(weeks):
        messages.warning(request, f"Left out {count_of(missed, 'week')} that no longer waited for you.")
    message = f"Approved {weeks[0] if len(weeks) == 1 else count_of(len(weeks), 'week')}."
    if going_on := sum(week.status == WeekStatus.SUBMITTED for week in weeks):
        some = (
            ngettext("%d still needs another approval.", "%d still need another approval.", going_on)
            % going_on
        )
        message += " It still needs another approval." if len(weeks) == 1 else f" {some}"
    return done(request, request.path, message)


@firm_view(Permission.LOG_TIME)
def mine(request: FirmRequest) -> HttpResponse:
    _, day = _chosen(request, request.GET)
    page = page_of(request, queries.own_weeks(request.member, request.today, also=day))
    return render(request, "approvals/mine.html", {"page": page})


@firm_view(Permission.SEE_ALL_TIME, FORM)
def everyone(request: FirmRequest) -> HttpResponse:
    actor, form = request.member, NudgeForm(posted(request), actor=request.member)
    if form.is_valid():
        day, ids = form.cleaned_data["week"], {member.pk for member in form.cleaned_data["members"]}
        with refusals_on(form):
            told = services.nudge_members(actor=actor, member_ids=ids, day=day, today=request.today)
            message = f"Reminded {count_of(told, 'member')}."
            if told < len(ids):
                message += " Nobody is reminded twice in a day, or once they have submitted."
            return done(request, request.firm.url("approvals:everyone", week=day), message)
    _, day = _chosen(request, request.GET)
    first_day = queries.first_day_of(request.firm, day or request.today - timedelta(7))
    lines = queries.everyones_week(actor, first_day)
    context = {
        "form": form,
        "first_day": first_day,
        "last_day": first_day + timedelta(6),
        "previous": first_day - timedelta(1),
        "next": first_day + timedelta(7),
        "late": [line for line in lines if line.to_submit],
        "rest": [line for line in lines if not line.to_submit],
        "earliest": queries.earliest_unsubmitted(actor, before=first_day),
    }
    return render_form(request, "approvals/everyone.html", context)


@firm_view(Permission.LOG_TIME)
def show(request: FirmRequest, week_id: int) -> HttpResponse:
    week = find(queries.weeks_for(request.member), pk=week_id)
    return render(request, "approvals/show.html", review.review_of(request.member, week))


@firm_view(Permission.LOG_TIME, FORM)
def reject(request: FirmRequest, week_id: int, step_id: int) -> HttpResponse:
    return _send_back(
        request,
        week_id,
        lambda reason: services.reject_week(actor=request.member, step_id=step_id, reason=reason),
        "Reject",
        "The week opens again, and goes through every level once more when it is resubmitted.",
        then=request.firm.url("approvals:queue"),
        done_verb="Rejected",
        needs_reason=True,
    )


@firm_view(Permission.MANAGE_FIRM, FORM)
def reopen(request: FirmRequest, week_id: int) -> HttpResponse:
    return _send_back(
        request,
        week_id,
        lambda reason: services.reopen_week(actor=request.member, week_id=week_id, reason=reason),
        "Reopen",
        "Its unbilled time can be changed, and cannot be billed until the week is approved again. "
        "Invoiced entries stay fixed.",
        then=request.firm.url("approvals:show", week_id),
        done_verb="Reopened",
        needs_reason=False,
    )


def _send_back(
    request: FirmRequest,
    week_id: int,
    act: Callable[[str], Week],
    verb: str,
    message: str,
    *,
    then: str,
    done_verb: str,
    needs_reason: bool,
) -> HttpResponse:
    week = find(queries.weeks_for(request.member), pk=week_id)
    form = ReasonForm(posted(request), required=needs_reason)
    if form.is_valid():
        with refusals_on(form):
            return done(request, then, f"{done_verb} {act(form.cleaned_data['reason'])}.")
    context = {"title": f"{verb} {week}?", "message": message, "action": f"{verb} week", "form": form}
    return render_form(request, "components/confirm.html", {**context, "cancel_url": then})


def _chosen(request: FirmRequest, data: Any) -> tuple[Member, date | None]:
    form = WeekForm(data, actor=request.member)
    if not form.is_valid():
        raise Http404
    return form.cleaned_data["member"] or request.member, form.cleaned_data["week"]


def _changed(request: FirmRequest, week: Week, verb: str) -> HttpResponse:
    messages.success(request, f"{verb} the week of {formats.day(week.first_day)}.")
    if request.htmx:
        return HttpResponseClientRefresh()
    return done(request, request.firm.url("approvals:show", week.pk))
