from typing import NamedTuple

from django import forms
from django.http import HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.http import urlencode

from invup.columns import NAME_LENGTH
from invup.db.finding import find
from invup.refusals import Invalid
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of
from invup.web.fields import DayField
from invup.web.forms import ConfirmableForm
from invup.web.views import (
    FORM,
    FirmRequest,
    confirmed,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from reports.pages.views import TABS
from reports.saved import services
from reports.saved.models import SavedReport
from reports.saved.queries import saved_by
from reports.tabs.forms import ReportForm
from reports.tabs.pages import TITLES, render_tab


class NameForm(ConfirmableForm):
    name = forms.CharField(max_length=NAME_LENGTH)


class Listed(NamedTuple):
    id: int
    name: str
    tab: str
    period: str
    narrowed_by: str
    # Empty once the member's role no longer has the tab.
    url: str


@firm_view(Permission.LOG_TIME)
def list_saved(request: FirmRequest) -> HttpResponse:
    form = ReportForm(request.GET, actor=request.member, today=request.today, options={})
    page = page_of(request, saved_by(request.member))
    return render_tab(request, "saved", form, {"page": page, "reports": [_listed(form, row) for row in page]})


def _listed(form: ReportForm, report: SavedReport) -> Listed:
    query, actor = QueryDict(report.query), form.actor
    url = f"{actor.firm.url(f'reports:{report.tab}')}?{report.query}"
    pickers = ("client", "project", "service", "member", "task", "topic", "manager", "kind")
    answers = {name: query.get(name) for name in ("billable", "approved", "invoiced")}
    narrowed_by = [
        *(count_of(len(query.getlist(name)), name) for name in pickers if name in query),
        *(name if answer == "yes" else f"not {name}" for name, answer in answers.items() if answer),
        *(f"no {name}" for name in query.getlist("without")),
        *query.getlist("currency"),
    ]
    allowed = actor.can(TABS[report.tab].permission)
    period = _period_in(query, form)
    return Listed(report.pk, report.name, TITLES[report.tab], period, ", ".join(narrowed_by), url * allowed)


def _period_in(query: QueryDict, form: ReportForm) -> str:
    if "period" in query:
        return form.periods[str(query["period"])].label
    days = (DayField().to_python(query.get(name)) for name in ("date_from", "date_to"))
    return " – ".join(formats.day(day) if day else "…" for day in days)


@firm_view(Permission.LOG_TIME, FORM)
def save(request: FirmRequest, tab: str) -> HttpResponse:
    filters = TABS[tab].read(request, request.GET)
    if not filters.is_valid():
        raise Invalid("These filters cannot be used. Go back to the report and mend them.")
    query = urlencode(filters.filter_query() | filters.option_query(), doseq=True)
    form, back = NameForm(posted(request)), f"{request.firm.url(f'reports:{tab}')}?{query}"
    if form.is_valid():
        with refusals_on(form):
            report = services.save_report(
                actor=request.member, tab=tab, query=query, confirmed=confirmed(request), **form.cleaned_data
            )
            return done(request, back, f"Saved “{report.name}” under My reports.")
    is_relative = filters.cleaned_data["period"]
    dates = f"“{filters.period_label}” moves with the calendar." if is_relative else "Its dates are fixed."
    context = {
        "form": form,
        "title": "Save this report",
        "message": f"Only you will see it. {dates}",
        "action": "Save report",
        "cancel_url": back,
    }
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.LOG_TIME, FORM)
def delete(request: FirmRequest, report_id: int) -> HttpResponse:
    report, back = find(saved_by(request.member), pk=report_id), request.firm.url("reports:saved")
    if request.method == "POST":
        services.delete_report(actor=request.member, report_id=report_id)
        return done(request, back, f"Deleted “{report.name}”.")
    context = {
        "title": f"Delete “{report.name}”?",
        "message": "Only the saved filter goes. No time is touched.",
        "action": "Delete report",
        "danger": True,
        "cancel_url": back,
    }
    return render(request, "components/confirm.html", context)
