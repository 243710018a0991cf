from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.chain import Scope
from rates.directory.archive.views import listing
from rates.directory.projects import services
from rates.directory.projects.day_forms import DayTermsForm
from rates.directory.projects.forms import ProjectForm, ProjectSheet
from rates.directory.projects.queries import with_rates
from rates.editing.services import change_rate
from rates.pages.matrix.queries import lines_without_input
from rates.pages.rate_forms.views import sheet_page
from rates.queries import managers_of, projects_of


@firm_view(Permission.MANAGE_FIRM)
def project_list(request: FirmRequest) -> HttpResponse:
    context = listing(request, projects_of(request.member), also_by="client")
    context["rows"] = with_rates(request.firm, list(context["page"]), request.today)
    return render(request, "projects/list.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def create(request: FirmRequest) -> HttpResponse:
    form = ProjectForm(posted(request), actor=request.member, initial={"client": request.GET.get("client")})
    if not form.is_bound:
        form.suggest_client()
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            rate = form.cleaned_data.pop("rate")
            project = services.create_project(actor=request.member, unique_name=True, **form.cleaned_data)
            change_rate(actor=request.member, scope=Scope(project_id=project.pk), rate=rate)
            return done(request, request.firm.url("projects:show", project.pk), f"Added {project}.")
    return render_form(
        request, "projects/form.html", {"form": form, "back": request.firm.url("projects:list")}
    )


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    back = request.firm.url("projects:show", project.pk)
    form = ProjectForm(posted(request), actor=request.member, project=project)
    if form.is_valid():
        with refusals_on(form):
            services.update_project(
                actor=request.member, project_id=project_id, unique_name=True, **form.cleaned_data
            )
            return done(request, back, "Saved.")
    return render_form(request, "projects/form.html", {"form": form, "project": project, "back": back})


@firm_view(Permission.MANAGE_FIRM, FORM)
def day_terms(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    back = request.firm.url("projects:show", project.pk)
    form = DayTermsForm(posted(request), firm=request.firm, project=project)
    if form.is_valid():
        with refusals_on(form):
            services.update_project(actor=request.member, project_id=project_id, **form.cleaned_data)
            return done(request, back, "Saved.")
    return render_form(request, "projects/days.html", {"form": form, "project": project, "back": back})


@firm_view(Permission.MANAGE_FIRM, FORM)
def show(request: FirmRequest, project_id: int) -> HttpResponse:
    actor = request.member
    project = find(projects_of(actor), pk=project_id)
    sheet = ProjectSheet(posted(request), actor=actor, today=request.today, project=project)

    def save_members() -> None:
        for service, members in sheet.reassignments():
            services.assign_members(actor=actor, project_id=project_id, service=service, members=members)

    others = lines_without_input(actor, project, sheet.inputs, request.today)
    context = {"project": project, "other_rates": others, "managers": managers_of(request.firm, [project.pk])}
    return sheet_page(request, sheet, "projects/show.html", context, save_rest=save_members)
