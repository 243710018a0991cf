"""The views that show time."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.cache import patch_vary_headers

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view, page_of
from timeentries import queries
from timeentries.filtering import periods
from timeentries.pages.edit_views import blank_form, form_context
from timeentries.pages.explanation import explain
from timeentries.pages.forms import TimeFilterForm, within
from timeentries.pages.rows import days_of, row_of, summary_of
from timeentries.pricing import price_entries
from timeentries.rules import guards


@firm_view(Permission.LOG_TIME)
def list_entries(request: FirmRequest) -> HttpResponse:
    filters = TimeFilterForm.from_query(request.GET, actor=request.member, today=request.today)
    links = _period_links(request, filters)
    context = {"filters": filters, "periods": links, "in_preset": any(current for *_, current in links)}
    if filters.is_valid():
        context |= _matching(request, filters)
    if request.htmx.target == "entries":
        template = "time/list.html#update"
    else:
        template = "time/list.html"
        context |= form_context(request, blank_form(request))
    response = render(request, template, context, status=200 if filters.is_valid() else 422)
    patch_vary_headers(response, ["HX-Target"])
    return response


def _period_links(request: FirmRequest, filters: TimeFilterForm) -> list[tuple[str, str, bool]]:
    shown = [filters.data.get(name, "") for name in ("date_from", "date_to")]
    links = []
    for period in periods.presets(request.today, request.firm.week_starts_on):
        query = within(request.GET, period)
        links.append((period.label, query.urlencode(), [query["date_from"], query["date_to"]] == shown))
    return links


def _matching(request: FirmRequest, filters: TimeFilterForm) -> dict[str, Any]:
    actor = request.member
    entries = filters.entry_filter().apply(queries.entries_for(actor))
    page = page_of(request, entries.values_list("id", flat=True))
    if not page:
        latest = queries.entries_for(actor).values_list("date", flat=True).first()
        return {"latest": latest, "latest_month": latest and periods.month_of(latest)}
    days = days_of(actor, entries, list(page))
    context: dict[str, Any] = {"page": page, "days": days, "summary": summary_of(actor, entries)}
    context["max_at_once"] = guards.MAX_AT_ONCE
    invoiced = [row.id for day in days for row in day.rows if row.invoiced]
    if invoiced and actor.can(Permission.INVOICE):
        context["marks_url"] = request.firm.url("invoices:marks", entry=invoiced)
    return context


@firm_view(Permission.LOG_TIME)
def show_entry(request: FirmRequest, entry_id: int) -> HttpResponse:
    actor = request.member
    entry = find(queries.with_names(queries.entries_for(actor)), pk=entry_id)
    [priced] = price_entries(request.firm, [entry])
    return render(request, "time/entry.html", {"row": row_of(actor, priced), **explain(actor, entry)})
