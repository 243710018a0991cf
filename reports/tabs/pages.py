"""What every tab does: read the filter, then draw the page or send the file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.http import HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django_htmx.http import push_url

from invup.downloads.csv import Row, csv_response
from invup.downloads.xlsx import xlsx_response
from invup.models import Member
from invup.roles import Permission
from invup.web.views import FirmRequest
from reports.tabs.forms import Options, ReportForm
from reports.tabs.links import Links
from timeentries.filtering.filters import EntryFilter

TITLES = {
    "summary": "Summary",
    "detailed": "Detailed",
    "weekly": "Weekly",
    "profitability": "Profitability",
    "wip": "Work in progress",
    "realization": "Realization",
    "tax": "Tax",
    "saved": "My reports",
}
_NEEDS = {
    "profitability": Permission.SEE_COSTS,
    **dict.fromkeys(["wip", "realization", "tax"], Permission.INVOICE),
}


class Asked(NamedTuple):
    actor: Member
    filter: EntryFilter
    options: dict[str, str]
    links: Links


@dataclass(frozen=True)
class Tab:
    name: str
    permission: Permission
    # What this member may group and sort by.
    options: Callable[[Member], Options]
    # Empty when nothing matches.
    context: Callable[[FirmRequest, Asked], dict[str, Any]]
    # The export: headings, then every row.
    table: Callable[[Asked], Iterable[Row]]
    form: type[ReportForm] = ReportForm

    def read(self, request: FirmRequest, query: QueryDict) -> ReportForm:
        request.member.require(self.permission)
        return self.form(
            query, actor=request.member, today=request.today, options=self.options(request.member)
        )


def links_of(form: ReportForm) -> Links:
    form.is_valid()
    days = (form.cleaned_data.get(name) for name in ("date_from", "date_to"))
    return Links(form.actor.firm, form.filter_query(), *days)


def asked_in(form: ReportForm) -> Asked:
    options = {name: form.cleaned_data[name] for name in form.options}
    return Asked(form.actor, form.entry_filter(), options, links_of(form))


def show_tab(request: FirmRequest, tab: Tab) -> HttpResponse:
    form = tab.read(request, request.GET)
    found = tab.context(request, asked_in(form)) if form.is_valid() else {}
    return render_tab(request, tab.name, form, found)


def export_tab(request: FirmRequest, tab: Tab, kind: str) -> HttpResponseBase:
    form = tab.read(request, request.GET)
    if not form.is_valid():
        return render_tab(request, tab.name, form, {})
    asked = asked_in(form)
    days = filter(None, [asked.filter.date_from, asked.filter.date_to])
    name = "-".join(map(str, [request.firm.slug, tab.name, *days]))
    if kind == "csv":
        return csv_response(request.member, name, tab.table(asked))
    return xlsx_response(name, TITLES[tab.name], tab.table(asked))


def render_tab(request: FirmRequest, name: str, form: ReportForm, found: dict[str, Any]) -> HttpResponse:
    links = links_of(form)
    here, url_name = links.changed(**form.option_query()), f"reports:{name}"
    undated = here.changed(date_from=None, date_to=None)
    context = {
        "tab": name,
        "title": TITLES[name],
        "filters": form,
        "found": bool(found),
        "links": links,
        "tab_url": request.firm.url(url_name),
        "tab_links": tabs_for(request.member, links, name),
        "periods": [(period.label, undated.to(url_name, period=key)) for key, period in form.periods.items()],
        "all_time_url": undated.to(url_name, period="all-time"),
        "chips": _chips(here, url_name),
        "actions": {} if form.errors or name == "saved" else _actions(here, links, name),
        **found,
    }
    response = render(request, f"reports/{name}.html", context, status=422 if form.errors else 200)
    if request.htmx and not form.errors:
        push_url(response, here.to(url_name))
    return response


def tabs_for(actor: Member, links: Links, current: str) -> list[tuple[str, str, bool]]:
    shown = [tab for tab in TITLES if tab not in _NEEDS or actor.can(_NEEDS[tab])]
    return [(TITLES[tab], _tab_url(links, tab), tab == current) for tab in shown]


def _tab_url(links: Links, tab: str) -> str:
    """Time and invoices can lack different things, and a tab refuses those that it does not know."""
    if tab == "tax":
        return Links(links.firm, {}, links.date_from, links.date_to).with_dates().to("tax:summary")
    unknown = ("task", "cost") if tab == "realization" else ("project", "member", "manager")
    without = [name for name in links.query.get("without", ()) if name not in unknown]
    return links.to(f"reports:{tab}", without=without)


def _chips(here: Links, url_name: str) -> list[tuple[str, str]]:
    """Filters that have no field, each with the address that drops it."""
    without = here.query.get("without", ())
    chips = [
        (_lacking(name), here.to(url_name, without=[n for n in without if n != name])) for name in without
    ]
    if currency := here.query.get("currency"):
        chips.append((f"In {currency}", here.to(url_name, currency=None)))
    return chips


def _lacking(name: str) -> str:
    return "Unknown cost" if name == "cost" else f"No {name}"


def _actions(here: Links, links: Links, name: str) -> dict[str, str]:
    return {
        **{kind: here.to("reports:export", name, kind) for kind in ("csv", "xlsx")},
        "save": here.to("reports:save", name),
        "invoice": links.to("reports:invoice"),
    }
