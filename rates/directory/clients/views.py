from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.text.postal import address_lines
from invup.web.views import (
    FORM,
    PAGE_SIZE,
    FirmRequest,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from rates.chain import Scope
from rates.directory.archive.views import listing
from rates.directory.clients import services
from rates.directory.clients.forms import ClientForm, ClientSheet
from rates.directory.projects.queries import with_rates
from rates.editing.services import change_rate
from rates.pages.matrix.queries import lines_of, lines_without_input, own_rates, rates_of
from rates.pages.rate_forms.views import sheet_page
from rates.queries import clients_of, projects_of


@firm_view(Permission.INVOICE)
def client_list(request: FirmRequest) -> HttpResponse:
    active = Count("projects", filter=Q(projects__archived=False))
    context = listing(request, clients_of(request.member).annotate(project_count=active))
    scopes = [(Scope(client_id=client.pk), client.currency) for client in context["page"]]
    context["rows"] = zip(context["page"], own_rates(request.firm, scopes, request.today), strict=True)
    return render(request, "clients/list.html", context)


@firm_view(Permission.INVOICE, FORM)
def create(request: FirmRequest) -> HttpResponse:
    form = ClientForm(posted(request), actor=request.member)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            rate = form.cleaned_data.pop("rate", None)
            client = services.create_client(actor=request.member, unique_name=True, **form.cleaned_data)
            if rate is not None:
                change_rate(actor=request.member, scope=Scope(client_id=client.pk), rate=rate)
            return done(request, request.firm.url("clients:show", client.pk), f"Added {client}.")
    return render_form(request, "clients/form.html", {"form": form, "back": request.firm.url("clients:list")})


@firm_view(Permission.INVOICE, FORM)
def edit(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    back = request.firm.url("clients:show", client.pk)
    form = ClientForm(posted(request), actor=request.member, client=client)
    if form.is_valid():
        with refusals_on(form):
            services.update_client(
                actor=request.member, client_id=client_id, unique_name=True, **form.cleaned_data
            )
            return done(request, back, "Saved.")
    return render_form(request, "clients/form.html", {"form": form, "client": client, "back": back})


@firm_view(Permission.INVOICE, FORM)
def show(request: FirmRequest, client_id: int) -> HttpResponse:
    actor = request.member
    client = find(clients_of(actor), pk=client_id)
    if request.method == "POST":
        actor.require(Permission.SET_RATES)
    page = page_of(request, projects_of(actor).filter(client=client).order_by("archived", "sort_name", "id"))
    context = {
        "client": client,
        "address": address_lines(client),
        "archived_projects": client.projects.filter(archived=True).count() if client.archived else 0,
        "page": page,
        "rows": with_rates(request.firm, list(page), request.today),
    }
    if not actor.can(Permission.SET_RATES):
        lines = lines_of(actor, list(rates_of(actor).filter(client=client)[:PAGE_SIZE]), request.today)
        return render(request, "clients/show.html", {**context, "lines": lines})
    sheet = ClientSheet(posted(request), actor=actor, today=request.today, client=client)
    context["other_rates"] = lines_without_input(actor, client, sheet.inputs, request.today)
    return sheet_page(request, sheet, "clients/show.html", context)
