from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import (
    FORM,
    FirmRequest,
    done_in_place,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from rates.queries import projects_of
from reports.planning.budgets import services
from reports.planning.budgets.forms import BudgetForm
from reports.planning.budgets.queries import budgets_for, burns_of, running_burns

ON_THE_OVERVIEW = 6


@firm_view(Permission.SEE_ALL_TIME)
def budget_list(request: FirmRequest) -> HttpResponse:
    """The most used as a card on the overview, and all as a page of their own."""
    burns = running_burns(request.member)
    if request.htmx:
        return render(request, "budgets/list.html#card", {"page": page_of(request, burns, ON_THE_OVERVIEW)})
    return render(request, "budgets/list.html", {"page": page_of(request, burns)})


@firm_view(Permission.MANAGE_FIRM)
def show(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    burns = burns_of(request.firm, list(budgets_for(request.member).filter(project=project)))
    context = {"project": project, "burn": next(iter(burns), None)}
    return render(request, "budgets/show.html#card" if request.htmx else "budgets/show.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def edit(request: FirmRequest, project_id: int) -> HttpResponse:
    project, back = find(projects_of(request.member), pk=project_id), _project_page(request, project_id)
    budget = budgets_for(request.member).filter(project=project).first()
    form = BudgetForm(posted(request), currency=project.currency, budget=budget)
    if form.is_valid():
        with refusals_on(form):
            services.set_budget(actor=request.member, project_id=project_id, **form.cleaned_data)
            return done_in_place(request, back, "Budget saved.", "budget-changed")
    context = {"form": form, "title": f"Budget of {project}", "cancel_url": back}
    return render_form(request, "budgets/form.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def remove(request: FirmRequest, project_id: int) -> HttpResponse:
    budget, back = find(budgets_for(request.member), project=project_id), _project_page(request, project_id)
    if request.method == "POST":
        services.remove_budget(actor=request.member, project_id=project_id)
        return done_in_place(request, back, "Budget removed.", "budget-changed")
    question = {"title": f"Remove the budget of {budget.project}?", "message": "Its time stays as it is."}
    context = {**question, "action": "Remove", "danger": True, "cancel_url": back}
    return render(request, "components/confirm.html", context)


def _project_page(request: FirmRequest, project_id: int) -> str:
    return request.firm.url("projects:show", project_id)
