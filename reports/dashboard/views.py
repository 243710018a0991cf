from django.http import HttpResponse
from django.shortcuts import render

from invoicing.invoices.models import Status
from invoicing.invoices.queries import invoices_on
from invoicing.wizard.queries import unbilled_by_client
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view
from reports.dashboard.checklist import checklist_for

DRAFTS_SHOWN = 10


@firm_view(Permission.SEE_ALL_TIME)
def show(request: FirmRequest) -> HttpResponse:
    steps = checklist_for(request.member)
    context = {
        "steps": steps,
        "next_step": next((step for step in steps if not step.done), None),
        "unbilled": unbilled_by_client(request.member),
        "drafts": invoices_on(request.member, request.today).filter(status=Status.DRAFT)[:DRAFTS_SHOWN],
    }
    return render(request, "dashboard/show.html", context)
