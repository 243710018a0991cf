from django.http import HttpResponse
from django.shortcuts import render

from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view
from reports.leakage import approvals, costs, retainers, unbilled
from reports.leakage.leaks import WINDOW_DAYS
from timeentries.expenses.prices import unpriced_expenses

SHOWN = 10
MOST_SHOWN = 500


@firm_view(Permission.INVOICE)
def show(request: FirmRequest) -> HttpResponse:
    actor, today, limit = request.member, request.today, _limit(request)
    drafts = unbilled.drafts_once_approved(actor, today)
    context = {
        "limit": limit,
        "window_days": WINDOW_DAYS,
        "stale_days": unbilled.STALE_DAYS,
        "grace_days": approvals.GRACE_DAYS,
        "without_rate": unbilled.without_rate(actor, drafts),
        "unpriced": unpriced_expenses(actor),
        "stale": unbilled.stale(actor, today),
        "stuck": approvals.stuck_weeks(actor, drafts, today) if request.firm.approvals_required else None,
        "write_downs": unbilled.write_downs(actor, drafts, limit),
        "invoiced_write_downs": unbilled.invoiced_write_downs(actor, today),
        "retainers": retainers.retainers_over(actor, today),
    }
    return render(request, "leakage/show.html#lists" if request.htmx else "leakage/show.html", context)


@firm_view(Permission.SEE_COSTS)
def below_cost(request: FirmRequest) -> HttpResponse:
    """Loaded apart, as it reads invoiced time too."""
    section, unchecked = costs.below_cost(request.member, request.today)
    context = {
        "section": section,
        "unchecked": unchecked,
        "limit": _limit(request),
        "window_days": WINDOW_DAYS,
    }
    return render(request, f"leakage/below_cost.html{'#card' if request.htmx else ''}", context)


def _limit(request: FirmRequest) -> int:
    return MOST_SHOWN if "more" in request.GET else SHOWN
