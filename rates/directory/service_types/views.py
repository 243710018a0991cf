from django.db import transaction
from django.db.models import Count, Q
from django.http import Http404, HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.chain import Scope
from rates.directory.archive.views import listing
from rates.directory.service_types import services
from rates.directory.service_types.forms import NewServiceForm, ServiceSheet
from rates.editing.services import change_rate
from rates.pages.matrix.queries import currencies_of, own_rates
from rates.pages.rate_forms.views import sheet_page
from rates.queries import services_of


@firm_view(Permission.MANAGE_FIRM)
def service_list(request: FirmRequest) -> HttpResponse:
    in_use = Count("projects", filter=Q(projects__archived=False, projects__uses_services=True))
    context = listing(request, services_of(request.member).annotate(project_count=in_use))
    scopes = [(Scope(service_id=service.pk), request.firm.currency) for service in context["page"]]
    context["rows"] = zip(context["page"], own_rates(request.firm, scopes, request.today), strict=True)
    return render(request, "services/list.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def create(request: FirmRequest) -> HttpResponse:
    form = NewServiceForm(posted(request), actor=request.member)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            rate = form.cleaned_data.pop("rate")
            service = services.create_service(actor=request.member, unique_name=True, **form.cleaned_data)
            change_rate(actor=request.member, scope=Scope(service_id=service.pk), rate=rate)
            return done(request, request.firm.url("services:show", service.pk), f"Added {service}.")
    return render_form(request, "services/create.html", {"form": form})


@firm_view(Permission.MANAGE_FIRM, FORM)
def show(request: FirmRequest, service_id: int) -> HttpResponse:
    actor = request.member
    service = find(services_of(actor), pk=service_id)
    currencies = currencies_of(request.firm)
    currency = request.GET.get("currency", request.firm.currency)
    if currency not in currencies:
        raise Http404
    sheet = ServiceSheet(
        posted(request), actor=actor, today=request.today, service=service, currency=currency
    )

    def save_details() -> None:
        name, billable = sheet.cleaned_data["name"], sheet.cleaned_data["billable"]
        services.update_service(
            actor=actor, service_id=service_id, name=name, billable=billable, unique_name=True
        )

    context = {"service": service, "currency": currency, "currencies": currencies}
    return sheet_page(request, sheet, "services/show.html", context, save_rest=save_details)
