from datetime import datetime

from django.utils import timezone
from ninja import Query
from pydantic import Field

from invup.api.auth import ApiRequest
from invup.api.fields import UNSET, Day, Id, Whole
from invup.api.routing import Routes
from invup.api.schemas import Body, Listing, Paging
from invup.db.finding import find
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from timeentries.api.schemas import ShownEntry, ShownWork, WorkBody, show_saved
from timeentries.timers import services
from timeentries.timers.models import Timer
from timeentries.timers.queries import timers_for

routes = Routes("Timer")


class ShownTimer(ShownWork):
    untagged = {"seconds"}

    started_at: datetime
    stopped_at: datetime | None = Field(description="Set while it waits to be told how long the work took.")


class TimerChanges(WorkBody):
    shown_as = ShownTimer


class NewTimer(TimerChanges):
    project_id: Id


class Stop(Body):
    seconds: Whole = Field(default=UNSET, description="What to log, instead of the time that it ran.")
    date: Day = Field(default=UNSET, description="With `seconds`: the day to log it on.")
    confirm_overage: bool = Field(default=False, description="With `seconds`: even past a retainer's hours.")


AS_IT_RAN = Stop()


def show(timer: Timer) -> ShownTimer:
    return ShownTimer.of(timer, seconds=timer.seconds_at(timezone.now()))


@routes.add("GET", "time/timers", Permission.LOG_TIME)
def list_timers(request: ApiRequest, query: Query[Paging]) -> Listing[ShownTimer]:
    """The member's own: one at most."""
    return query.page(timers_for(request.member), lambda timers: map(show, timers))


@routes.add("POST", "time/timers", Permission.LOG_TIME, creates=True)
def start_timer(request: ApiRequest, body: NewTimer) -> ShownTimer:
    """A timer that is running on other work is stopped and logged."""
    actor = request.member
    return show(services.start_timer(actor=actor, now=timezone.now(), **body.arguments(actor))[0])


@routes.add("GET", "time/timers/{int:timer_id}", Permission.LOG_TIME)
def get_timer(request: ApiRequest, timer_id: int) -> ShownTimer:
    return show(find(timers_for(request.member), pk=timer_id))


@routes.add("PATCH", "time/timers/{int:timer_id}", Permission.LOG_TIME)
def change_timer(request: ApiRequest, timer_id: int, body: TimerChanges) -> ShownTimer:
    actor = request.member
    return show(services.edit_timer(actor=actor, timer_id=timer_id, **body.arguments(actor)))


@routes.add("POST", "time/timers/{int:timer_id}/stop", Permission.LOG_TIME, creates=True)
def stop_timer(request: ApiRequest, timer_id: int, body: Stop = AS_IT_RAN) -> ShownEntry:
    """Answers with its entry. One that ran past midnight is a 409 until `seconds` is sent."""
    actor = request.member
    if body.seconds is not None:
        return show_saved(actor, services.save_timer(actor=actor, timer_id=timer_id, **body.given()))
    if body.date:
        raise Invalid("To log it on another day, also say for how long.", field="seconds")
    outcome = services.stop_timer(actor=actor, timer_id=timer_id, now=timezone.now())
    if isinstance(outcome, Timer):
        raise Refusal(f"{outcome.question} To log it, send the seconds and, if need be, another date.")
    return show_saved(actor, outcome)


@routes.add("DELETE", "time/timers/{int:timer_id}", Permission.LOG_TIME)
def discard_timer(request: ApiRequest, timer_id: int) -> None:
    services.discard_timer(actor=request.member, timer_id=timer_id, now=timezone.now())
