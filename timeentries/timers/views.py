import re
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django_htmx.http import reswap, retarget, trigger_client_event

from invup.db.finding import find
from invup.refusals import Unconfirmed
from invup.roles import Permission
from invup.text.durations import format_duration
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    confirmed,
    done,
    firm_view,
    posted,
    refusals_on,
    render_form,
)
from timeentries.models import Entry
from timeentries.pages.edit_views import blank_form, form_context
from timeentries.pages.forms import EntryForm
from timeentries.rules.doubts import once_confirmed
from timeentries.services import describe
from timeentries.timers import queries, services
from timeentries.timers.forms import AnswerForm, StartForm, TimerForm
from timeentries.timers.models import Timer


def _unless_gone(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """A second device may still show a timer that the first has stopped."""

    @wraps(view)
    def guarded(request: FirmRequest, timer_id: int) -> HttpResponse:
        try:
            return view(request, timer_id)
        except Timer.DoesNotExist:
            if not request.htmx:
                raise
            message = "That timer has already been saved or discarded."
            return _changed(HttpResponse(message, status=404, content_type="text/plain"))

    return guarded


@firm_view(Permission.LOG_TIME)
def show(request: FirmRequest) -> HttpResponse:
    return render(request, "timers/bar.html")


@firm_view(Permission.LOG_TIME, FORM)
def start(request: FirmRequest) -> HttpResponse:
    initial = {} if request.method == "POST" else blank_form(request).initial
    form = TimerForm(posted(request), actor=request.member, initial=initial, focus="description")
    if form.is_valid():
        with refusals_on(form):
            started = services.start_timer(
                actor=request.member, now=timezone.now(), ask_doubts=True, **form.details()
            )
            return _finish(request, _started(*started))
    return render_form(request, "timers/start.html", form_context(request, form))


@firm_view(Permission.LOG_TIME, POST)
def start_from_time_page(request: FirmRequest) -> HttpResponse:
    template = "time/log.html#form" if request.htmx else "time/log.html"
    form = StartForm(request.POST, actor=request.member)
    if form.is_valid():
        with refusals_on(form):
            try:
                timer, saved = services.start_timer(
                    actor=request.member, now=timezone.now(), ask_doubts=True, **form.details()
                )
            except services.Unanswered as earlier:
                return _stop(request, earlier.timer_id, before_another=True)
            kept = {"project": timer.project_id, "service": timer.service_id, "task": timer.task_id}
            initial = {**kept, "date": request.today, "billable": True}
            following = EntryForm(None, actor=request.member, initial=initial)
            page = render(request, template, form_context(request, following)) if request.htmx else None
            return _finish(request, _started(timer, saved), page)
    return render_form(request, template, form_context(request, form))


@firm_view(Permission.LOG_TIME, POST)
def restart(request: FirmRequest, entry_id: int | None = None) -> HttpResponse:
    try:
        started = services.restart_timer(
            actor=request.member, entry_id=entry_id, now=timezone.now(), ask_doubts=True
        )
    except services.Unanswered as earlier:
        return _stop(request, earlier.timer_id, before_another=True)
    except services.NothingToRestart:
        return redirect(request.firm.url("timers:start"))
    return _finish(request, _started(*started))


@firm_view(Permission.LOG_TIME, POST)
@_unless_gone
def stop(request: FirmRequest, timer_id: int) -> HttpResponse:
    return _stop(request, timer_id)


def _pressed(request: FirmRequest) -> services.Pressed | None:
    reading = re.fullmatch(r"(about )?([0-9]{1,9})", request.headers.get("X-Timer-Ran", ""))
    return services.Pressed(int(reading[2]), is_sure=not reading[1]) if reading else None


def _stop(request: FirmRequest, timer_id: int, *, before_another: bool = False) -> HttpResponse:
    outcome = services.stop_timer(
        actor=request.member,
        timer_id=timer_id,
        now=timezone.now(),
        ask_doubts=True,
        pressed=_pressed(request),
    )
    if isinstance(outcome, Entry):
        return _finish(request, f"Logged {describe(outcome)}.")
    if not request.htmx:
        return redirect(request.firm.url("timers:edit", timer_id))
    form = AnswerForm(None, actor=request.member, timer=outcome)
    context = {"form": form, "before_another": before_another, **_facts(outcome)}
    return _changed(reswap(retarget(render(request, "timers/edit.html", context), "#dialog"), "innerHTML"))


@firm_view(Permission.LOG_TIME, FORM)
@_unless_gone
def edit(request: FirmRequest, timer_id: int) -> HttpResponse:
    """Changes a running timer, and saves a stopped one."""
    actor = request.member
    timer = find(queries.timers_for(actor), pk=timer_id)
    if timer.stopped_at:
        form: TimerForm = AnswerForm(posted(request), actor=actor, timer=timer)
    else:
        form = TimerForm(posted(request), actor=actor, timer=timer, focus="description")
    if form.is_valid():
        with refusals_on(form):
            if timer.stopped_at:
                return _finish(request, f"Logged {describe(_save(request, timer, form))}.")
            services.edit_timer(actor=actor, timer_id=timer_id, **form.details())
            return _finish(request, "Changed the timer.")
    return render_form(request, "timers/edit.html", {"form": form, **_facts(timer)})


@firm_view(Permission.LOG_TIME, FORM)
@_unless_gone
def discard(request: FirmRequest, timer_id: int) -> HttpResponse:
    now = timezone.now()
    if request.method == "POST":
        services.discard_timer(actor=request.member, timer_id=timer_id, now=now)
        return _finish(request, "Discarded the timer.")
    timer = find(queries.timers_for(request.member), pk=timer_id)
    question = {
        "title": "Discard this timer?",
        "message": f"Its {format_duration(timer.seconds_at(now))} h on {timer.project} will not be logged.",
        "action": "Discard timer",
        "danger": True,
        "cancel_url": request.firm.url("time:list"),
    }
    return render(request, "components/confirm.html", question)


def _save(request: FirmRequest, timer: Timer, form: TimerForm) -> Entry:
    save = partial(services.save_timer, actor=request.member, timer_id=timer.pk, **form.details())
    try:
        return once_confirmed(save, form.doubts(), confirmed=confirmed(request))
    except Unconfirmed as question:
        # The dialog opened with this very question, so logging is the answer to it.
        if question.message != timer.question:
            raise
        return save(confirm_overage=True)


def _facts(timer: Timer) -> dict[str, Any]:
    return {
        "timer": {name: getattr(timer, name) for name in ("id", "started_at", "stopped_at", "question")},
        "seconds": timer.seconds_at(timezone.now()),
    }


def _started(timer: Timer, saved: Entry | None) -> str:
    running = f"The timer is running on {timer.project}."
    return f"Logged {describe(saved)}. {running}" if saved else running


def _finish(request: FirmRequest, message: str, response: HttpResponse | None = None) -> HttpResponse:
    """The member stays on whichever page they are on."""
    if not request.htmx:
        return done(request, request.firm.url("time:list"), message)
    response = trigger_client_event(response or HttpResponse(status=204), "close-dialog")
    return _changed(trigger_client_event(response, "toast", {"message": message, "level": "success"}))


def _changed(response: HttpResponse) -> HttpResponse:
    return trigger_client_event(response, "timer-changed")
