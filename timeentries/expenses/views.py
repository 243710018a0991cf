from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.refusals import Forbidden, Refusal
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
from timeentries.expenses import guards, receipts, services
from timeentries.expenses.forms import ExpenseForm, FilterForm, PricingForm
from timeentries.expenses.models import Expense
from timeentries.expenses.queries import (
    expenses_for,
    owed_back,
    receipts_for,
    suggested_categories,
    totals_of,
    with_details,
)
from timeentries.expenses.rows import rows_of

ON_THE_PROJECT_PAGE = 10
_SHOWN = [name for name in ExpenseForm.base_fields if name not in ("receipts", "unwanted")]


@firm_view(Permission.LOG_TIME)
def all_expenses(request: FirmRequest) -> HttpResponse:
    actor = request.member
    seen = expenses_for(actor)
    filters = FilterForm(request.GET, actor=actor, expenses=seen)
    expenses = filters.narrow(seen)
    page = page_of(request, with_details(expenses))
    context = {
        "filters": filters,
        "page": page,
        "rows": rows_of(actor, page),
        "totals": totals_of(expenses),
        "owed_to_me": totals_of(owed_back(actor).filter(member=actor)),
    }
    return render(request, "expenses/all.html#listing" if request.htmx else "expenses/all.html", context)


@firm_view(Permission.SEE_COSTS)
def expense_list(request: FirmRequest, project_id: int) -> HttpResponse:
    """The latest as a card on the project's page, and all as a page of their own."""
    project = find(projects_of(request.member), pk=project_id)
    expenses = expenses_for(request.member).filter(project=project)
    embedded = bool(request.htmx) and "page" not in request.GET
    listed = with_details(expenses)
    page = page_of(request, listed, ON_THE_PROJECT_PAGE) if embedded else page_of(request, listed)
    context = {
        "project": project,
        "page": page,
        "rows": rows_of(request.member, page),
        "embedded": embedded,
        "totals": totals_of(expenses),
    }
    return render(request, "expenses/list.html#card" if request.htmx else "expenses/list.html", context)


@firm_view(Permission.LOG_TIME, FORM)
def log(request: FirmRequest) -> HttpResponse:
    return _add(request, request.firm.url("expenses:all"), {"member": request.member, "billable": True})


@firm_view(Permission.SEE_COSTS, FORM)
def create(request: FirmRequest, project_id: int) -> HttpResponse:
    """From a project's page, where it is the firm's own cost unless the form says otherwise."""
    project = find(projects_of(request.member), pk=project_id)
    return _add(request, request.firm.url("expenses:list", project_id), {"project": project})


@firm_view(Permission.LOG_TIME, FORM)
def edit(request: FirmRequest, expense_id: int) -> HttpResponse:
    actor = request.member
    expense = find(expenses_for(actor), pk=expense_id)
    [row] = rows_of(actor, [expense])
    if not (row.may_reprice or guards.may_write(actor, expense)):
        raise Forbidden(guards.NOT_OWN)
    if not (row.may_reprice or row.may_change or request.method == "POST"):
        raise Refusal(row.why_fixed)
    initial = {name: getattr(expense, name) for name in _SHOWN}
    # A post goes to the form that its page showed, so that nothing typed is dropped without a word.
    is_whole = "date" in request.POST if request.method == "POST" else row.may_change
    kind = ExpenseForm if is_whole else PricingForm
    form = kind(posted(request), request.FILES or None, actor=actor, initial=initial, expense=expense)
    back = _list_of(request, expense)
    if form.is_valid():
        with refusals_on(form), transaction.atomic():
            services.update_expense(actor=actor, expense_id=expense_id, **form.values())
            _save_receipts(request, form, expense)
            return _changed(request, back, "Expense saved.")
    words = {"title": "Edit expense" if is_whole else "Price for the client", "action": "Save"}
    return _ask(request, form, back, expense=expense, **words)


@firm_view(Permission.LOG_TIME, FORM)
def delete(request: FirmRequest, expense_id: int) -> HttpResponse:
    expense = find(expenses_for(request.member), pk=expense_id)
    if request.method == "POST":
        services.delete_expense(actor=request.member, expense_id=expense_id)
        return _changed(request, _list_of(request, expense), "Expense deleted.")
    guards.check_changeable(request.member, expense)
    context = {
        "title": "Delete this expense?",
        "message": f"{services.describe(expense)} will be deleted, with any receipts.",
        "action": "Delete",
        "danger": True,
        "cancel_url": _list_of(request, expense),
    }
    return render(request, "components/confirm.html", context)


@firm_view(Permission.LOG_TIME)
def receipt(request: FirmRequest, receipt_id: int) -> HttpResponse:
    return receipts.download(find(receipts_for(request.member), pk=receipt_id))


def _add(request: FirmRequest, back: str, initial: dict[str, Any]) -> HttpResponse:
    starting = {"date": request.today, "currency": request.firm.currency, **initial}
    form = ExpenseForm(
        posted(request), request.FILES or None, actor=request.member, initial=starting, expense=None
    )
    if form.is_valid():
        values = {"project": initial.get("project"), **form.values()}
        if "member" not in form.fields:
            values["member"] = request.member
        with refusals_on(form), transaction.atomic():
            _save_receipts(request, form, services.add_expense(actor=request.member, **values))
            return _changed(request, back, "Expense added.")
    return _ask(request, form, back, title="New expense", action="Add expense")


def _save_receipts(request: FirmRequest, form: PricingForm, expense: Expense) -> None:
    for receipt_id in form.cleaned_data.get("unwanted", ()):
        receipts.remove_receipt(actor=request.member, expense_id=expense.pk, receipt_id=receipt_id)
    for file in form.cleaned_data.get("receipts", ()):
        receipts.add_receipt(actor=request.member, expense_id=expense.pk, file=file)


def _list_of(request: FirmRequest, expense: Expense) -> str:
    if expense.member_id is None and request.member.can(Permission.SEE_COSTS):
        return request.firm.url("expenses:list", expense.project_id)
    return request.firm.url("expenses:all")


def _ask(request: FirmRequest, form: PricingForm, back: str, **context: Any) -> HttpResponse:
    units = getattr(form, "units", {})
    categories = [(name, units.get(name)) for name in suggested_categories(request.member)]
    context |= {"form": form, "categories": categories, "cancel_url": back}
    return render_form(request, "expenses/form.html", context)


def _changed(request: FirmRequest, back: str, message: str) -> HttpResponse:
    return done_in_place(request, back, message, "expenses-changed")
