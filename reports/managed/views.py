from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view, page_of
from rates.queries import projects_managed_by
from reports.managed.queries import standings, weeks_waiting
from reports.summary.queries import breakdown
from reports.tabs.groups import By
from timeentries.expenses.queries import expenses_for, totals_of, with_details
from timeentries.expenses.rows import rows_of
from timeentries.filtering.filters import EntryFilter

LATEST_EXPENSES = 10


@firm_view(Permission.LOG_TIME)
def project_list(request: FirmRequest) -> HttpResponse:
    actor = request.member
    page = page_of(request, projects_managed_by(actor).order_by("archived", "sort_name", "id"))
    waiting = weeks_waiting(actor, set(actor.managed_project_ids))
    context = {"page": page, "rows": standings(actor, list(page), waiting), "waiting": waiting}
    return render(request, "managed/list.html", context)


@firm_view(Permission.LOG_TIME)
def show(request: FirmRequest, project_id: int) -> HttpResponse:
    actor = request.member
    project = find(projects_managed_by(actor), pk=project_id)
    waiting = weeks_waiting(actor, {project.pk})
    [standing] = standings(actor, [project], waiting)
    expenses = expenses_for(actor).filter(project=project)
    context = {
        "project": project,
        "waiting": waiting,
        "burn": standing.burn,
        "time": breakdown(actor, EntryFilter(project_ids=(project.pk,)), By.MEMBER),
        "expenses": rows_of(actor, with_details(expenses)[:LATEST_EXPENSES]),
        "spent": totals_of(expenses),
    }
    return render(request, "managed/show.html", context)
