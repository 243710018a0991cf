from django.http import HttpResponse
from django.shortcuts import render

from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view, page_of
from reports.dashboard import capacity, invoices
from reports.dashboard.checklist import checklist_for
from reports.dashboard.unbilled import AGES, unbilled_by_age
from reports.profitability.queries import profitability

CLIENTS_SHOWN = 8
MEMBERS_SHOWN = 8
PROJECTS_SHOWN = 3


@firm_view(Permission.LOG_TIME)
def show(request: FirmRequest) -> HttpResponse:
    actor, today = request.member, request.today
    if not actor.can(Permission.INVOICE):
        return render(request, "dashboard/week.html", {"week": capacity.own_week(actor, today)})
    steps = checklist_for(actor)
    unbilled, total = unbilled_by_age(actor, today)
    context = {
        "steps": steps,
        "next_step": next((step for step in steps if not step.done), None),
        "ages": AGES,
        "unbilled": unbilled[:CLIENTS_SHOWN],
        "more_unbilled": len(unbilled[CLIENTS_SHOWN:]),
        "unbilled_total": total,
        "drafts": invoices.drafts(actor, today),
        "overdue": invoices.overdue(actor, today),
    }
    return render(request, "dashboard/show.html", context)


@firm_view(Permission.SEE_ALL_TIME)
def utilisation(request: FirmRequest) -> HttpResponse:
    """The first members as a card on the overview, and all as a page of their own."""
    rows, total = capacity.utilisation(request.member, request.today)
    page = page_of(request, rows, MEMBERS_SHOWN) if request.htmx else page_of(request, rows)
    context = {"page": page, "total": total, "period": capacity.last_weeks(request.today)}
    return render(request, f"dashboard/utilisation.html{'#card' if request.htmx else ''}", context)


@firm_view(Permission.SEE_COSTS)
def margin(request: FirmRequest) -> HttpResponse:
    period = capacity.last_weeks(request.today)
    report = profitability(request.member, period)
    known = [row for row in reversed(report.rows) if row.figures.margin is not None]
    context = {"total": report.total, "lowest": known[:PROJECTS_SHOWN], "period": period}
    return render(request, f"dashboard/margin.html{'#card' if request.htmx else ''}", context)
