from django.http import HttpResponse
from django.shortcuts import render

from invoicing.fees.effect import outlooks
from invoicing.fees.forms import BillingForm, MilestoneForm
from invoicing.invoices.models import ItemLink
from invup.db.finding import find
from invup.money import Money
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from rates.directory.milestones import services
from rates.directory.milestones.queries import milestones_of
from rates.directory.milestones.shares import planned
from rates.directory.projects.services import update_project
from rates.models import Project
from rates.queries import projects_of


@firm_view(Permission.MANAGE_FIRM, FORM)
def billing(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    form, back = BillingForm(posted(request), project=project), _page_of(request, project)
    if form.is_valid():
        with refusals_on(form):
            update_project(actor=request.member, project_id=project_id, **form.cleaned_data)
            return done(request, back, "Saved.")
    form.show_effects(outlooks(request.member, project, request.today))
    return render_form(request, "fees/billing.html", {"form": form, "project": project, "back": back})


@firm_view(Permission.MANAGE_FIRM)
def milestones(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    own = list(milestones_of(request.member).filter(project=project))
    live = ItemLink.objects.filter(firm=request.firm, milestone__in=own, released=False)
    holders = {link.milestone_id: link.line.invoice for link in live.select_related("line__invoice")}
    context = {
        "project": project,
        "rows": [(each, holders.get(each.pk)) for each in own],
        "planned": Money(planned(own), project.currency),
        "unplanned": project.fee and Money(project.fee - planned(own), project.currency),
        "today": request.today,
    }
    return render(request, "fees/milestones.html#card" if request.htmx else "fees/milestones.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def add_milestone(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    form, back = MilestoneForm(posted(request), project=project), _page_of(request, project)
    if form.is_valid():
        with refusals_on(form):
            milestone = services.create_milestone(
                actor=request.member, project_id=project_id, today=request.today, **form.cleaned_data
            )
            return done(request, back, f"Added {milestone}.")
    return render_form(request, "fees/milestone_form.html", {"form": form, "back": back})


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit_milestone(request: FirmRequest, milestone_id: int) -> HttpResponse:
    milestone = find(milestones_of(request.member), pk=milestone_id)
    form = MilestoneForm(posted(request), project=milestone.project, milestone=milestone)
    back = _page_of(request, milestone.project)
    if form.is_valid():
        with refusals_on(form):
            services.update_milestone(
                actor=request.member, milestone_id=milestone_id, today=request.today, **form.cleaned_data
            )
            return done(request, back, "Saved.")
    return render_form(request, "fees/milestone_form.html", {"form": form, "back": back})


@firm_view(Permission.MANAGE_FIRM, ["POST"])
def complete_milestone(request: FirmRequest, milestone_id: int) -> HttpResponse:
    day = find(milestones_of(request.member), pk=milestone_id).completed_on or request.today
    milestone = services.update_milestone(
        actor=request.member, milestone_id=milestone_id, today=request.today, completed_on=day
    )
    return done(request, _page_of(request, milestone.project), f"{milestone} is complete.")


@firm_view(Permission.MANAGE_FIRM, FORM)
def delete_milestone(request: FirmRequest, milestone_id: int) -> HttpResponse:
    milestone = find(milestones_of(request.member), pk=milestone_id)
    back = _page_of(request, milestone.project)
    if request.method == "POST":
        services.delete_milestone(actor=request.member, milestone_id=milestone_id)
        return done(request, back, f"Deleted {milestone}.")
    context = {
        "title": f"Delete {milestone}?",
        "message": "Its part of the fee can then be planned again.",
        "action": "Delete milestone",
        "danger": True,
        "cancel_url": back,
    }
    return render(request, "components/confirm.html", context)


def _page_of(request: FirmRequest, project: Project) -> str:
    return request.firm.url("projects:show", project.pk)
