from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from invup.roles import Permission
from invup.text.durations import format_duration
from invup.text.strings import count_of
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    confirmed,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from timeentries.calendars import queries, services
from timeentries.calendars.forms import ConversionForm, PeriodForm, UploadForm
from timeentries.filtering import periods
from timeentries.rules.doubts import once_confirmed


@firm_view(Permission.LOG_TIME, FORM)
def upload(request: FirmRequest) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            services.upload_calendar(
                actor=request.member, file_name=file.name, content=file.read(), now=timezone.now()
            )
            return done(request, request.firm.url("calendars:meetings"))
    return render_form(request, "calendars/upload.html", {"form": form})


@firm_view(Permission.LOG_TIME, FORM)
def meetings(request: FirmRequest) -> HttpResponse:
    actor, now = request.member, timezone.now()
    if not (calendar := queries.calendars_for(actor, now).first()):
        if request.method == "POST":
            message = "Nothing was logged, as that calendar has been removed. Upload it again."
            return render(
                request, "calendars/upload.html", {"form": UploadForm(), "notice": message}, status=422
            )
        return redirect(request.firm.url("calendars:upload"))
    recent = periods.recent(request.today)
    asked = {"date_from": str(recent.first), "date_to": str(recent.last), **request.GET.dict()}
    period = PeriodForm(asked)
    context: dict[str, Any] = {
        "calendar": calendar,
        "now": now,
        "period": period,
        "periods": _period_links(request, asked),
    }
    if not period.is_valid():
        return render(request, "calendars/meetings.html", context, status=422)
    everything = queries.meetings_for(actor, now)
    days = period.cleaned_data["date_from"], period.cleaned_data["date_to"]
    page = page_of(request, everything.filter(started_at__date__range=days))
    form = ConversionForm(posted(request), actor=actor, meetings=list(page))
    if form.is_valid():
        with refusals_on(form):
            save = partial(services.convert_meetings, actor=actor, placements=form.placements, now=now)
            entries = once_confirmed(save, form.doubts(), confirmed=confirmed(request))
            hours = format_duration(sum(entry.seconds for entry in entries))
            return done(
                request, request.get_full_path(), f"Logged {count_of(len(entries), 'meeting')}, {hours} h."
            )
    if not page and (nearest := everything.filter(started_at__lte=now).last() or everything.first()):
        context["nearest"] = periods.month_of(timezone.localdate(nearest.started_at))
    return render_form(request, "calendars/meetings.html", {**context, "page": page, "form": form})


def _period_links(request: FirmRequest, asked: dict[str, Any]) -> list[tuple[periods.Period, bool]]:
    return [
        (period, (str(period.first), str(period.last)) == (asked["date_from"], asked["date_to"]))
        for period in periods.presets(request.today, request.firm.week_starts_on)
        if period.first
    ]


@firm_view(Permission.LOG_TIME, POST)
def remove(request: FirmRequest) -> HttpResponse:
    services.remove_calendar(actor=request.member)
    return done(
        request, request.firm.url("time:list"), "Removed your calendar. The time that you logged stays."
    )
