from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on, render_form
from timeentries.expenses.categories import CategoryValues, delete_category, save_category
from timeentries.expenses.forms import CategoryForm
from timeentries.expenses.queries import categories_of


@firm_view(Permission.MANAGE_FIRM)
def category_list(request: FirmRequest) -> HttpResponse:
    return render(request, "expenses/categories.html", {"categories": categories_of(request.firm)})


@firm_view(Permission.MANAGE_FIRM, FORM)
def save(request: FirmRequest, category_id: int | None = None) -> HttpResponse:
    category = None if category_id is None else find(categories_of(request.firm), pk=category_id)
    initial = {name: getattr(category, name) for name in CategoryValues.__annotations__} if category else {}
    form = CategoryForm(posted(request), currency=request.firm.currency, initial=initial)
    back = request.firm.url("expenses:categories")
    if form.is_valid():
        with refusals_on(form):
            save_category(actor=request.member, category_id=category_id, **form.cleaned_data)
            return done(request, back, "Category saved.")
    context = {
        "title": "Edit category" if category else "New category",
        "message": "Expenses that are already logged keep their markup and price.",
        "action": "Save",
        "form": form,
        "cancel_url": back,
    }
    return render_form(request, "components/confirm.html", context)


@firm_view(Permission.MANAGE_FIRM, FORM)
def delete(request: FirmRequest, category_id: int) -> HttpResponse:
    category = find(categories_of(request.firm), pk=category_id)
    back = request.firm.url("expenses:categories")
    if request.method == "POST":
        delete_category(actor=request.member, category_id=category_id)
        return done(request, back, "Category deleted.")
    context = {
        "title": f"Delete {category}?",
        "message": "Its expenses keep their category's name, their markup and their price.",
        "action": "Delete",
        "danger": True,
        "cancel_url": back,
    }
    return render(request, "components/confirm.html", context)
