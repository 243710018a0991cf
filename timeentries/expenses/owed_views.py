"""What the firm owes its members."""

from itertools import groupby

from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.money import sum_by_currency
from invup.roles import Permission
from invup.text.strings import count_of
from invup.web.views import (
    FORM,
    FirmRequest,
    done,
    done_in_place,
    firm_view,
    posted,
    refusals_on,
    render_form,
)
from timeentries.expenses.forms import PayBackForm, token_of
from timeentries.expenses.paying_back import mark_owed_again, mark_paid_back
from timeentries.expenses.queries import expenses_for, owed_back, with_details
from timeentries.expenses.services import describe


@firm_view(Permission.INVOICE, FORM)
def owed(request: FirmRequest) -> HttpResponse:
    actor = request.member
    expenses = list(with_details(owed_back(actor)))
    ready = [each for each in expenses if each.approved or not request.firm.approvals_required]
    form = PayBackForm(posted(request), owed=ready, initial={"paid_on": request.today})
    if form.is_valid():
        with refusals_on(form):
            ids, day = form.cleaned_data["expenses"], form.cleaned_data["paid_on"]
            paid = mark_paid_back(actor=actor, expense_ids=ids, paid_on=day)
            return done(request, request.path, f"Marked {count_of(len(paid), 'expense')} as paid back.")
    tokens, members = {each: token_of(each) for each in ready}, []
    for member, same in groupby(expenses, lambda each: each.member):
        rows = [(each, tokens.get(each)) for each in same]
        members.append((member, rows, sum_by_currency(each.money for each, token in rows if token)))
    context = {"form": form, "members": members, "ticked": request.POST.getlist("expenses")}
    return render_form(request, "expenses/owed.html", context)


@firm_view(Permission.INVOICE, FORM)
def owe_again(request: FirmRequest, expense_id: int) -> HttpResponse:
    expense = find(expenses_for(request.member), pk=expense_id)
    back = request.firm.url("expenses:all")
    if request.method == "POST":
        mark_owed_again(actor=request.member, expense_id=expense_id)
        return done_in_place(request, back, "Marked as owed again.", "expenses-changed")
    context = {
        "title": "Mark it as owed again?",
        "message": f"{describe(expense)} will go back on the list of what is owed.",
        "action": "Mark as owed",
        "cancel_url": back,
    }
    return render(request, "components/confirm.html", context)
