from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.fields import follow_today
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
from timeentries.expenses import services
from timeentries.expenses.forms import EditExpenseForm, ExpenseForm
from timeentries.expenses.queries import expenses_for, suggested_categories, totals_of

ON_THE_PROJECT_PAGE = 10


@firm_view(Permission.SEE_COSTS)
def expense_list(request: FirmRequest, project_id: int) -> HttpResponse:
    """The latest as a card on the project's page, and all as a page of their own."""
    project = find(projects_of(request.member), pk=project_id)
    expenses = expenses_for(request.member).filter(project=project)
    embedded = bool(request.htmx) and "page" not in request.GET
    context = {
        "project": project,
        "page": page_of(request, expenses, ON_THE_PROJECT_PAGE) if embedded else page_of(request, expenses),
        "embedded": embedded,
        "total": totals_of(expenses),
    }
    return render(request, "expenses/list.html#card" if request.htmx else "expenses/list.html", context)


@firm_view(Permission.SEE_COSTS, FORM)
def create(request: FirmRequest, project_id: int) -> HttpResponse:
    project = find(projects_of(request.member), pk=project_id)
    form = ExpenseForm(posted(request), currency=request.firm.currency, initial={"date": request.today})
    follow_today(form.fields["date"])
    if form.is_valid():
        with refusals_on(form):
            services.add_expense(actor=request.member, project=project, **form.cleaned_data)
            return _changed(request, project_id, "Expense added.")
    return _ask(request, form, project_id, title="New expense", action="Add expense")


@firm_view(Permission.SEE_COSTS, FORM)
def edit(request: FirmRequest, expense_id: int) -> HttpResponse:
    expense = find(expenses_for(request.member), pk=expense_id)
    initial = {name: getattr(expense, name) for name in ExpenseForm.base_fields}
    form = EditExpenseForm(posted(request), currency=request.firm.currency, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            services.update_expense(actor=request.member, expense_id=expense_id, **form.cleaned_data)
            return _changed(request, expense.project_id, "Expense saved.")
    return _ask(request, form, expense.project_id, title="Edit expense", action="Save")


@firm_view(Permission.SEE_COSTS, FORM)
def delete(request: FirmRequest, expense_id: int) -> HttpResponse:
    expense = find(expenses_for(request.member), pk=expense_id)
    if request.method == "POST":
        services.delete_expense(actor=request.member, expense_id=expense_id)
        return _changed(request, expense.project_id, "Expense deleted.")
    context = {
        "title": "Delete this expense?",
        "message": f"{services.describe(expense)} will no longer count in the margin.",
        "action": "Delete",
        "danger": True,
        "cancel_url": request.firm.url("expenses:list", expense.project_id),
    }
    return render(request, "components/confirm.html", context)


def _ask(request: FirmRequest, form: ExpenseForm, project_id: int, **words: str) -> HttpResponse:
    context = {
        "form": form,
        "categories": suggested_categories(request.member),
        "cancel_url": request.firm.url("expenses:list", project_id),
    }
    return render_form(request, "expenses/form.html", context | words)


def _changed(request: FirmRequest, project_id: int, message: str) -> HttpResponse:
    return done_in_place(request, request.firm.url("expenses:list", project_id), message, "expenses-changed")
