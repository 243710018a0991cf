from datetime import date
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import (
    FORM,
    FirmRequest,
    done,
    done_in_place,
    firm_view,
    local_url,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from rates.chain import PARTS, Scope
from rates.editing.changes import DeleteRow, book_after
from rates.editing.history import KINDS
from rates.editing.proposals import Proposal, effect_url, show_effect
from rates.editing.services import apply_changes, delete_rate
from rates.pages.matrix import queries
from rates.pages.matrix.forms import EditRateForm, ExplainForm, FilterForm, NewRateForm
from rates.pages.rate_forms import hints
from rates.queries import load_rate_book


@firm_view(Permission.SEE_ALL_TIME)
def rate_list(request: FirmRequest) -> HttpResponse:
    actor, currencies = request.member, queries.currencies_of(request.firm)
    filters = FilterForm(request.GET, actor=actor, currencies=currencies)
    rates = queries.rates_of(actor)
    valid = filters.is_valid()
    page = page_of(request, queries.narrowed(rates, filters.cleaned_data) if valid else rates.none())
    firm_rates = queries.own_rates(request.firm, ((Scope(), code) for code in currencies), request.today)
    context = {
        "filters": filters,
        "filtered": filters.has_changed(),
        "page": page,
        "lines": queries.lines_of(actor, list(page), request.today),
        "firm_rates": [pair for pair in zip(firm_rates, currencies, strict=True) if pair[0] is not None],
        "explain_form": ExplainForm(None, actor=actor, today=request.today),
    }
    return render(request, "rates/list.html", context)


@firm_view(Permission.SET_RATES, FORM)
def create(request: FirmRequest) -> HttpResponse:
    wanted = {name: request.GET.get(name) for name in (*PARTS, "currency")}
    form = NewRateForm(posted(request), actor=request.member, initial=wanted)
    form.suggest_unit_of(request.GET.get("for_project"))
    if "effect" in request.POST:
        return _effect(request, form)
    if form.is_valid():
        with refusals_on(form):
            apply_changes(actor=request.member, changes=form.changes())
            return done(request, _next_url(request), "Rate added.")
    return render_form(request, "rates/create.html", {"form": form, "back": _next_url(request)})


@firm_view(Permission.SET_RATES, FORM)
def edit(request: FirmRequest, rate_id: int) -> HttpResponse:
    rate = find(queries.rates_of(request.member), pk=rate_id)
    form = EditRateForm(posted(request), row=rate.row, home_currency=request.firm.currency)
    if "effect" in request.POST:
        return _effect(request, form)
    if form.is_valid():
        with refusals_on(form):
            apply_changes(actor=request.member, changes=form.changes())
            return done_in_place(request, _next_url(request), "Rate saved.", "rates-changed")
    template = "rates/edit.html#row" if request.htmx else "rates/edit.html"
    return render_form(request, template, {"form": form, "rate": rate, "back": _next_url(request)})


def _effect(request: FirmRequest, form: NewRateForm | EditRateForm) -> HttpResponse:
    has_rate = form.is_valid() and any(form.cleaned_data.get(kind) is not None for kind in KINDS)
    return show_effect(request.firm, Proposal(form.changes() if has_rate else ()))


@firm_view(Permission.SET_RATES, FORM)
def delete(request: FirmRequest, rate_id: int) -> HttpResponse:
    rate = find(queries.rates_of(request.member), pk=rate_id)
    if request.method == "POST":
        delete_rate(actor=request.member, rate_id=rate.pk)
        return done(request, _next_url(request), "Rate deleted.")
    book = load_rate_book(request.firm, project_ids=[rate.project_id] if rate.project_id else [])
    book = book_after(book, [DeleteRow(rate.pk)])
    day = min(max(request.today, rate.effective_from or date.min), rate.effective_to or date.max)
    instead = [
        hints.applying(book, rate.scope, kind, rate.currency, day, rate.unit)
        for kind in KINDS
        if getattr(rate, kind) is not None
    ]
    context = {"rate": rate, "day": day, "instead": instead, "title": f"Delete the {rate.title}?"}
    context["effect_url"] = effect_url(request.firm, Proposal([DeleteRow(rate.pk)]))
    context |= {"action": "Delete rate", "danger": True, "cancel_url": _next_url(request)}
    return render(request, "rates/delete.html", context)


def _next_url(request: FirmRequest) -> str:
    return local_url(request, request.GET.get("next"), request.firm.url("rates:list"))


@firm_view(Permission.SEE_ALL_TIME)
def explain(request: FirmRequest) -> HttpResponse:
    form = ExplainForm(request.GET or None, actor=request.member, today=request.today)
    context: dict[str, Any] = {"explain_form": form}
    if form.is_valid():
        work = form.work()
        book = load_rate_book(request.firm, member_ids=[work.member_id], project_ids=[work.project_id])
        context |= {"work": work, "bill": book.bill_rate(work), "bill_steps": book.explain_bill_rate(work)}
        if request.member.can(Permission.SEE_COSTS):
            context |= {"cost": book.cost_rate(work), "cost_steps": book.explain_cost_rate(work)}
    template = "rates/explain_box.html" if request.htmx else "rates/explain.html"
    return render(request, template, context, status=422 if form.errors else 200)
