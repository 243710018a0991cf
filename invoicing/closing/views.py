from datetime import date, timedelta

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from invoicing.closed_months.queries import closed_through
from invoicing.closing import services
from invoicing.closing.checklist import checklist
from invoicing.closing.forms import MonthForm, ReopenForm
from invoicing.closing.queries import closed_months
from invup.db.finding import find
from invup.refusals import Refusal
from invup.roles import Permission
from invup.text import formats
from invup.web.views import FORM, FirmRequest, done, firm_view, page_of, posted, refusals_on, render_form


def _month_form(request: FirmRequest, through: date | None) -> MonthForm:
    data = request.GET if "month" in request.GET else None
    return MonthForm(data, closed_through=through, today=request.today)


@firm_view(Permission.INVOICE)
def show(request: FirmRequest) -> HttpResponse:
    through = closed_through(request.firm)
    form = _month_form(request, through)
    month = form.cleaned_data["month"] if form.is_valid() else next(iter(form.offered), None)
    steps = checklist(request.member, month, request.today) if month else []
    context = {
        "form": form,
        "through": through,
        "month": month,
        "month_name": formats.month(month or request.today),
        "steps": steps,
        "undone": sum(bool(step.left) for step in steps),
        "close_url": request.firm.url("closing:close", month=month),
        "page": page_of(request, closed_months(request.member)),
    }
    return render(request, "closing/show.html", context, status=422 if form.errors else 200)


@firm_view(Permission.INVOICE, FORM)
def close(request: FirmRequest) -> HttpResponse:
    through = closed_through(request.firm)
    chosen, back = _month_form(request, through), request.firm.url("closing:show")
    if not chosen.is_valid():
        raise Refusal("That month is closed already, or has not ended. Reload the page, and choose again.")
    month, form = chosen.cleaned_data["month"], forms.Form(posted(request))
    name = formats.month(month)
    if form.is_valid():
        with refusals_on(form):
            services.close_month(actor=request.member, month=month, today=request.today)
            return done(request, back, f"{name} is closed.")
    context = {
        "title": f"Close {name}?",
        "action": f"Close {name}",
        "cancel_url": back,
        "form": form,
        "month": month,
        "takes_earlier": through != month.replace(day=1) - timedelta(1),
        "undone": [step for step in checklist(request.member, month, request.today) if step.left],
    }
    return render_form(request, "closing/close.html", context)


@firm_view(Permission.REOPEN_MONTHS, FORM)
def reopen(request: FirmRequest, closed_month_id: int) -> HttpResponse:
    actor, back = request.member, request.firm.url("closing:show")
    closed = find(closed_months(actor), pk=closed_month_id)
    services.check_is_last(actor, closed)
    form = ReopenForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            services.reopen_month(actor=actor, closed_month_id=closed_month_id, **form.cleaned_data)
            return done(request, back, f"{closed} is open again.")
    is_first = closed_months(actor).count() == 1
    context = {
        "title": f"Reopen {closed}?",
        "message": (
            f"Documents and payments can then be dated in it{' and in any earlier month' * is_first}. Its "
            "figures will take in what has changed since, so they may differ from those that you handed over."
        ),
        "action": f"Reopen {closed}",
        "danger": True,
        "cancel_url": back,
        "form": form,
    }
    return render_form(request, "components/confirm.html", context)
