"""The views that log, change and delete time."""

from functools import partial
from typing import Any
from urllib.parse import urlsplit

from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import render
from django_htmx.http import trigger_client_event

from invup.db.finding import find
from invup.roles import Permission
from invup.text.durations import format_duration
from invup.web.views import (
    FORM,
    FirmRequest,
    confirmed,
    done,
    done_in_place,
    firm_view,
    posted,
    refusals_on,
    render_form,
)
from timeentries import queries, services
from timeentries.models import Entry
from timeentries.pages.explanation import quote
from timeentries.pages.forms import EntryForm, PlacementForm, TaskForm, TimeFilterForm, values_of
from timeentries.retainers.balances import balances_for
from timeentries.rules import guards
from timeentries.rules.doubts import once_confirmed


def blank_form(request: FirmRequest) -> EntryForm:
    last = queries.last_logged_by(request.member)
    remembered = values_of(last, "project", "service") if last else {}
    initial = {"date": request.today, "billable": True, **remembered}
    return EntryForm(None, actor=request.member, initial=initial)


def form_context(request: FirmRequest, form: PlacementForm) -> dict[str, Any]:
    draft = form.draft()
    retainers = balances_for(request.firm, draft) if draft else []
    return {"form": form, "quote": quote(request.member, draft, form.entry), "retainers": retainers}


@firm_view(Permission.LOG_TIME, FORM)
def log(request: FirmRequest) -> HttpResponse:
    template = "time/log.html#form" if request.htmx else "time/log.html"
    if request.method != "POST":
        form = _form_to_repeat(request) if "again" in request.GET else blank_form(request)
        return render(request, template, form_context(request, form))
    form = EntryForm(request.POST, actor=request.member)
    if form.is_valid():
        with refusals_on(form):
            save = partial(services.log_time, actor=request.member, **form.cleaned_data)
            entry = once_confirmed(save, form.doubts(), confirmed=confirmed(request))
            message = f"Logged {services.describe(entry)}."
            if not request.htmx:
                return done(request, request.firm.url("time:list"), message)
            response = render(request, template, form_context(request, _form_after(request, form, entry)))
            toast = {"message": message + _note_if_hidden(request, entry), "level": "success"}
            return trigger_client_event(trigger_client_event(response, "toast", toast), "entries-changed")
    return render_form(request, template, form_context(request, form))


def _form_after(request: FirmRequest, saved: EntryForm, entry: Entry) -> EntryForm:
    # Billable is not carried over, as time that is left unbilled by mistake goes unnoticed.
    kept = {**values_of(entry, "member", "project", "service", "task", "date"), "billable": True}
    # The browser keeps its pickers, unless they are another member's or are marked as wrong.
    pickers_hold = request.POST.get("listed_for") == str(entry.member_id) and "marked" not in request.POST
    listed = saved.accepted if pickers_hold else None
    return EntryForm(None, actor=request.member, initial=kept, focus="description", listed=listed)


def _form_to_repeat(request: FirmRequest) -> EntryForm:
    entry = _own_or_managed(request, request.GET["again"])
    one_line = " ".join(entry.description.splitlines())
    initial = {**values_of(entry), "date": request.today, "description": one_line}
    return EntryForm(None, actor=request.member, initial=initial, focus="seconds")


@firm_view(Permission.LOG_TIME)
def preview(request: FirmRequest) -> HttpResponse:
    """The rate for a form's choices so far, and fresh pickers if it is now for another member."""
    entry = _own_or_managed(request, request.GET["entry"]) if "entry" in request.GET else None
    form = PlacementForm(request.GET, actor=request.member, entry=entry)
    relist = request.GET.get("listed_for", str(form.worker.pk)) != str(form.worker.pk)
    return render(request, "time/preview.html", {**form_context(request, form), "relist": relist})


@firm_view(Permission.LOG_TIME)
def tasks(request: FirmRequest) -> HttpResponse:
    """The task picker for the project that a form has changed to."""
    entry = _own_or_managed(request, request.GET["entry"]) if "entry" in request.GET else None
    chosen = {name: request.GET.get(name) for name in ("member", "project")}
    initial = {**chosen, "task": entry and entry.task_id}
    form = TaskForm(None, actor=request.member, entry=entry, initial=initial)
    return render(request, "time/fields.html#task", {"form": form})


@firm_view(Permission.LOG_TIME, FORM)
def edit(request: FirmRequest, entry_id: int) -> HttpResponse:
    entry = _own_or_managed(request, entry_id)
    if request.method != "POST":
        guards.check_changeable(request.member, entry)
    form = EntryForm(
        posted(request), actor=request.member, entry=entry, initial=values_of(entry), focus="seconds"
    )
    if form.is_valid():
        with refusals_on(form):
            save = partial(services.edit_entry, actor=request.member, entry_id=entry_id, **form.edits())
            entry = once_confirmed(save, form.doubts(), confirmed=confirmed(request))
            message = f"Saved {services.describe(entry)}."
            if entry.billed_time != entry.seconds:
                message += f" It is billed as {format_duration(entry.billed_time)} h."
            return close_dialog(request, message + _note_if_hidden(request, entry))
    return render_form(request, "time/edit.html", form_context(request, form))


@firm_view(Permission.LOG_TIME, FORM)
def delete(request: FirmRequest, entry_id: int) -> HttpResponse:
    entry = _own_or_managed(request, entry_id)
    if request.method == "POST":
        services.delete_entry(actor=request.member, entry_id=entry_id)
        return close_dialog(request, f"Deleted {services.describe(entry)}.")
    guards.check_changeable(request.member, entry)
    question = {
        "title": "Delete this entry?",
        "message": f"Deletes {services.describe(entry)}. This cannot be undone.",
        "action": "Delete entry",
        "danger": True,
        "cancel_url": request.firm.url("time:list"),
    }
    return render(request, "components/confirm.html", question)


def _own_or_managed(request: FirmRequest, entry_id: int | str) -> Entry:
    try:
        entry = find(queries.with_names(queries.entries_for(request.member)), pk=entry_id)
    except ValueError:
        raise Http404 from None
    request.member.require(guards.permission_to_write(request.member, entry))
    return entry


def _list_query(request: FirmRequest) -> QueryDict | None:
    """The filters of the Time page that this request came from, if it came from that page."""
    origin = urlsplit(request.htmx.current_url_abs_path or "")
    return QueryDict(origin.query) if origin.path == request.firm.url("time:list") else None


def _note_if_hidden(request: FirmRequest, entry: Entry) -> str:
    """An entry that does not appear in the list would otherwise be typed twice."""
    if (query := _list_query(request)) is None:
        return ""
    filters = TimeFilterForm.from_query(query, actor=request.member, today=request.today)
    only_this = queries.entries_for(request.member).filter(pk=entry.pk)
    shown = filters.is_valid() and filters.entry_filter().apply(only_this).exists()
    return "" if shown else " It is outside the period or filters shown."


def close_dialog(request: FirmRequest, message: str) -> HttpResponse:
    """The pages that refresh themselves stay; any other leads to the list."""
    origin = urlsplit(request.htmx.current_url_abs_path or "").path
    list_url = request.firm.url("time:list")
    if origin not in (list_url, request.firm.url("grid:show")):
        return done(request, list_url, message)
    return done_in_place(request, list_url, message, "entries-changed")
