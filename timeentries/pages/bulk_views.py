"""The views that change or delete many entries at once."""

from functools import partial
from typing import Any

from django import forms
from django.http import Http404, HttpResponse

from invup.refusals import Invalid
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from invup.web.views import FORM, FirmRequest, confirmed, firm_view, posted, refusals_on, render_form
from timeentries import queries, services
from timeentries.models import Entry
from timeentries.pages.bulk_forms import BulkEditForm
from timeentries.pages.edit_views import close_dialog
from timeentries.pages.forms import TimeFilterForm
from timeentries.rules import doubts, guards
from timeentries.rules.closed_periods import Closures


@firm_view(Permission.LOG_TIME, FORM)
def edit(request: FirmRequest) -> HttpResponse:
    entries = _chosen(request)
    form = BulkEditForm(posted(request), actor=request.member, entries=entries)
    reasons = _fixed(request, entries)
    if form.is_valid():
        with refusals_on(form):
            try:
                changes = form.changes()
                save = partial(
                    services.edit_entries, actor=request.member, entry_ids=_ids(entries), **changes
                )
                long_days = doubts.about_days(request.firm, _moved(entries, changes))
                doubts.once_confirmed(save, long_days, confirmed=confirmed(request))
                return close_dialog(request, f"Changed {_sum_up(entries)}.")
            except guards.EntriesRefuse as refusal:
                reasons = refusal.reasons
    return render_form(request, "time/bulk_edit.html", _context(entries, reasons, form))


@firm_view(Permission.LOG_TIME, FORM)
def delete(request: FirmRequest) -> HttpResponse:
    entries = _chosen(request)
    form = forms.Form(posted(request))
    reasons = _fixed(request, entries)
    if form.is_valid():
        try:
            services.delete_entries(actor=request.member, entry_ids=_ids(entries))
            return close_dialog(request, f"Deleted {_sum_up(entries)}.")
        except guards.EntriesRefuse as refusal:
            reasons = refusal.reasons
    return render_form(request, "time/bulk_delete.html", _context(entries, reasons, form))


def _chosen(request: FirmRequest) -> list[Entry]:
    """A post names its entries, so that time logged since the dialog opened is left alone."""
    actor = request.member
    entries = queries.entries_for(actor)
    if request.method != "POST" and "all" in request.GET:
        filters = TimeFilterForm.from_query(request.GET, actor=actor, today=request.today)
        if not filters.is_valid():
            raise Invalid("These filters cannot be used. Mend them first.")
        if not actor.can(Permission.LOG_FOR_OTHERS):
            entries = entries.filter(member=actor)
        ids = set(
            filters.entry_filter().apply(entries).values_list("id", flat=True)[: guards.MAX_AT_ONCE + 1]
        )
    else:
        ids = _ticked(request)
    guards.check_how_many(ids)
    chosen = list(queries.with_names(entries.filter(pk__any=ids)))
    if len(chosen) != len(ids):
        raise Http404
    for entry in chosen:
        actor.require(guards.permission_to_write(actor, entry))
    return chosen


def _ticked(request: FirmRequest) -> set[int]:
    data = request.POST if request.method == "POST" else request.GET
    texts = data.getlist("only") or data.getlist("entry")
    ids = [part for text in texts for part in text.split()]
    if not all(part.isascii() and part.isdigit() and len(part) < 19 for part in ids):
        raise Http404
    return set(map(int, ids))


def _moved(entries: list[Entry], changes: dict[str, Any]) -> list[Entry]:
    """Each entry's length, on the day and with the member that it would have."""
    return [
        Entry(
            pk=entry.pk,
            seconds=entry.seconds,
            member=changes.get("member", entry.member),
            date=changes.get("date", entry.date),
        )
        for entry in entries
    ]


def _ids(entries: list[Entry]) -> list[int]:
    return [entry.pk for entry in entries]


def _fixed(request: FirmRequest, entries: list[Entry]) -> dict[int, Any]:
    """Those that would refuse any change, so that the dialog can say so before anything is typed."""
    closures = Closures.around(request.member, entries)
    return {entry.pk: reason for entry in entries if (reason := closures.why_fixed(entry))}


def _sum_up(entries: list[Entry]) -> str:
    hours = formats.hours(sum(entry.seconds for entry in entries))
    return f"{count_of(len(entries), 'entry', 'entries')}, {hours} h"


def _context(entries: list[Entry], reasons: dict[int, Any], form: forms.Form) -> dict[str, Any]:
    return {
        "form": form,
        "ids": _ids(entries),
        "summed_up": _sum_up(entries),
        "refusing": [
            (services.describe(entry), entry.description, str(reasons[entry.pk]))
            for entry in entries
            if entry.pk in reasons
        ],
        "other_ids": [entry.pk for entry in entries if entry.pk not in reasons],
    }
