from django.http import HttpResponse
from django.shortcuts import render

from invup.audit.forms import AuditFilterForm
from invup.audit.queries import events_for
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view, page_of


@firm_view(Permission.MANAGE_FIRM)
def list_events(request: FirmRequest) -> HttpResponse:
    form = AuditFilterForm(request.GET, actor=request.member)
    if not form.is_valid():
        return render(request, "audit/list.html", {"form": form}, status=422)
    page = page_of(request, events_for(request.member, **form.cleaned_data))
    return render(request, "audit/list.html", {"form": form, "page": page})
