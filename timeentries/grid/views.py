"""The week's page. Its script posts one change at a time, and each answer is the whole table."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import render

from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.refusals import Forbidden, Invalid, Refusal, Unconfirmed
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from invup.web.views import POST, FirmRequest, confirmed, done, firm_view
from timeentries.grid import services
from timeentries.grid.forms import CellForm, DayForm, RowForm, WeekForm
from timeentries.grid.week import Sheet, table_of
from timeentries.pages.rows import days_of
from timeentries.rules.doubts import likely_minutes, once_confirmed

# What the member may do about a refused cell.
REMEDIES = {services.ChangedElsewhere: "replace", services.WouldDiscard: "discard", Unconfirmed: "confirmed"}


@firm_view(Permission.LOG_TIME)
def show(request: FirmRequest) -> HttpResponse:
    sheet = _sheet(request)
    if request.htmx:
        return _table(request, sheet)
    other = {"member": sheet.member.pk} if sheet.member != request.member else {}
    weeks = {
        name: request.firm.url("grid:show", week=day, **other)
        for name, day in [
            ("previous", sheet.first - timedelta(1)),
            ("next", sheet.last + timedelta(1)),
            ("current", request.today),
        ]
        if EARLIEST_DATE <= day <= LATEST_DATE and day not in sheet.days
    }
    context = {
        **_table_context(request, sheet),
        "weeks": weeks,
        "chooser": WeekForm(None, actor=request.member, initial={"week": _inner_day(sheet), **other}),
        "form": RowForm(None, sheet=sheet),
    }
    return render(request, "grid/show.html", context)


@firm_view(Permission.LOG_TIME, POST)
def save_cell(request: FirmRequest) -> HttpResponse:
    sheet = _sheet(request)
    form = CellForm(request.POST, sheet=sheet)

    def save() -> None:
        values = {name: form.cleaned_data[name] for name in ("day", "seconds", "seen", "discard")}
        write = partial(services.set_cell, actor=sheet.actor, member=sheet.member, place=form.place, **values)
        once_confirmed(write, form.doubts(), confirmed=confirmed(request))

    return _attempt(request, form, save)


@firm_view(Permission.LOG_TIME, POST)
def change_rows(request: FirmRequest, service: Callable[..., None]) -> HttpResponse:
    sheet = _sheet(request)
    form = RowForm(request.POST, sheet=sheet)
    whose = {"actor": sheet.actor, "member": sheet.member}
    return _attempt(request, form, lambda: service(place=form.place, day=_inner_day(sheet), **whose))


@firm_view(Permission.LOG_TIME, POST)
def copy_rows(request: FirmRequest) -> HttpResponse:
    sheet = _sheet(request)
    count, source = services.copy_rows(actor=sheet.actor, member=sheet.member, day=sheet.first)
    if count:
        messages.success(request, f"Copied {count_of(count, 'row')} from the week of {formats.day(source)}.")
    else:
        messages.info(request, "There are no more rows to copy.")
    return done(request, _url(sheet, "grid:show"))


@firm_view(Permission.LOG_TIME)
def show_cell(request: FirmRequest) -> HttpResponse:
    sheet = _sheet(request)
    form = DayForm(request.GET, sheet=sheet)
    if not form.is_valid():
        raise Http404
    day = form.cleaned_data["day"]
    entries = sheet.entries_at(form.place).filter(date=day)
    days = days_of(request.member, entries, list(entries.values_list("id", flat=True)))
    context = {"day": day, "rows": days[0].rows if days else [], "back": _url(sheet, "grid:show")}
    return render(request, "grid/cell.html", context)


def _sheet(request: FirmRequest) -> Sheet:
    actor = request.member
    form = WeekForm(request.GET, actor=actor)
    if not form.is_valid():
        if "member" in form.errors:
            raise Http404
        raise Invalid(str(form.errors["week"][0]))
    member = form.cleaned_data["member"] or actor
    member.firm = actor.firm
    return Sheet.around(form.cleaned_data["week"] or request.today, actor=actor, member=member)


def _attempt(request: FirmRequest, form: RowForm, write: Callable[[], None]) -> HttpResponse:
    try:
        if not form.is_valid():
            raise Invalid(str(next(iter(form.errors.values()))[0]))
        write()
    except Forbidden:
        raise
    except Refusal as refusal:
        return _table(request, form.sheet, refusal)
    return _table(request, form.sheet)


def _table(request: FirmRequest, sheet: Sheet, refusal: Refusal | None = None) -> HttpResponse:
    context, status = _table_context(request, sheet), 200
    if refusal:
        context |= {"problem": refusal.message, "remedy": REMEDIES.get(type(refusal), "")}
        if isinstance(refusal, Unconfirmed) or refusal.field == "seconds":
            context["minutes"] = likely_minutes(request.POST.get("seconds", ""))
        status = 422 if isinstance(refusal, Invalid) else 409
    return render(request, "grid/table.html", context, status=status)


def _table_context(request: FirmRequest, sheet: Sheet) -> dict[str, Any]:
    return {
        "table": table_of(sheet),
        "first": sheet.first,
        "last": sheet.last,
        "worker": {"id": sheet.member.pk, "name": sheet.member.name},
        "query": f"week={_inner_day(sheet)}&member={sheet.member.pk}",
    }


def _inner_day(sheet: Sheet) -> date:
    """The week's first day, unless that is before any date that a form takes."""
    return max(sheet.first, EARLIEST_DATE)


def _url(sheet: Sheet, name: str) -> str:
    return sheet.actor.firm.url(name, week=_inner_day(sheet), member=sheet.member.pk)
