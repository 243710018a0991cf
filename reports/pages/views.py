from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from invoicing.billing.queries import unbilled_by_client
from invup.refusals import Invalid
from invup.roles import Permission
from invup.web.views import FirmRequest, done, firm_view
from rates.queries import projects_of, tasks_of
from reports.detailed.tab import DETAILED
from reports.profitability.tab import PROFITABILITY
from reports.realization.tab import REALIZATION
from reports.summary.tab import SUMMARY
from reports.summary.weekly import WEEKLY
from reports.tabs.forms import ReportForm
from reports.tabs.pages import export_tab, links_of, show_tab

TABS = {tab.name: tab for tab in (SUMMARY, DETAILED, WEEKLY, PROFITABILITY, REALIZATION)}


@firm_view(Permission.LOG_TIME)
def show(request: FirmRequest, tab: str) -> HttpResponse:
    return show_tab(request, TABS[tab])


@firm_view(Permission.SEE_COSTS)
def show_profitability(request: FirmRequest) -> HttpResponse:
    return show_tab(request, PROFITABILITY)


@firm_view(Permission.INVOICE)
def show_realization(request: FirmRequest) -> HttpResponse:
    return show_tab(request, REALIZATION)


@firm_view(Permission.LOG_TIME)
def export(request: FirmRequest, tab: str, kind: str) -> HttpResponseBase:
    return export_tab(request, TABS[tab], kind)


@firm_view(Permission.INVOICE)
def invoice(request: FirmRequest) -> HttpResponse:
    """The wizard bills one client at a time, so this asks which unless the filter leaves only one."""
    form = ReportForm(request.GET, actor=request.member, today=request.today, options={})
    if not form.is_valid():
        raise Invalid("These filters cannot be used. Go back to the report and mend them.")
    links, entry_filter = links_of(form), form.entry_filter()
    # A client's wizard refuses another client's projects and tasks.
    projects = projects_of(request.member).filter(pk__in=entry_filter.project_ids).values_list("id", "client")
    tasks = tasks_of(request.member).filter(pk__in=entry_filter.task_ids).values_list("id", "project__client")
    rows = []
    for row in unbilled_by_client(request.member, within=entry_filter):
        if client := row.client:
            own = links.changed(
                client=None,
                project=[pk for pk, client_id in projects if client_id == client.pk],
                task=[pk for pk, client_id in tasks if client_id == client.pk],
            )
            rows.append((row, own.to_other_page("wizard:review", client.pk, currency=entry_filter.currency)))
    # The wizard has no such filters, and must not silently offer more than the report showed.
    wizard_approval = (None, True) if request.firm.approvals_required else (None,)
    widens = bool(entry_filter.without) or entry_filter.approved not in wizard_approval
    if len(rows) == 1 and not widens:
        return done(request, rows[0][1])
    return render(request, "reports/invoice.html", {"rows": rows, "widens": widens, "back": links.entries})
