from datetime import timedelta
from uuid import uuid4

from django.http import HttpResponse
from django.shortcuts import render

from invoicing.invoices.queries import invoices_on
from invoicing.month_end.forms import DayForm, DraftForm
from invoicing.month_end.queries import month_end, sum_of_contracts, sum_ready
from invoicing.month_end.services import draft_month_end
from invoicing.wizard.forms import join_ids
from invup.roles import Permission
from invup.text.strings import count_of
from invup.web.views import FORM, FirmRequest, done, firm_view, posted, refusals_on
from timeentries.expenses.prices import unpriced_expenses


@firm_view(Permission.INVOICE, FORM)
def show(request: FirmRequest) -> HttpResponse:
    actor, day_form = request.member, DayForm(request.GET)
    if not day_form.is_valid():
        return render(request, "month_end/show.html", {"day_form": day_form}, status=422)
    through = day_form.cleaned_data["through"] or request.today.replace(day=1) - timedelta(1)
    drafted, refusals = day_form.cleaned_data["drafted"], []

    form = DraftForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            result = draft_month_end(
                actor=actor, through=through, today=request.today, request_key=uuid4(), **form.cleaned_data
            )
            drafted, refusals = frozenset(invoice.pk for invoice in result.invoices), result.refusals
            if not refusals:
                url = request.firm.url("month_end:show", through=through, drafted=join_ids(drafted))
                return done(request, url, f"Drafted {count_of(len(drafted), 'invoice')}.")

    months = month_end(actor, through, request.today)
    context = {
        "day_form": DayForm(initial={"through": through}),
        "through": through,
        "here": request.firm.url("month_end:show", through=through),
        "months": months,
        "unpriced": [each for each in unpriced_expenses(actor) if each.date <= through],
        "total": sum_ready(months),
        "of_contracts": sum_of_contracts(months),
        "can_draft": any(month.can_be_drafted for month in months),
        "invoices": invoices_on(actor, request.today).filter(pk__in=drafted).order_by("id"),
        "refused": form,
        "refusals": refusals,
        "form": DraftForm(),
    }
    return render(request, "month_end/show.html", context, status=422 if form.is_bound else 200)
