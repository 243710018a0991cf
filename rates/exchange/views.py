from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render

from invup.db.finding import find
from invup.roles import Permission
from invup.text import formats
from invup.web.views import (
    FORM,
    FirmRequest,
    confirmed,
    done,
    firm_view,
    local_url,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from rates.exchange import queries, services
from rates.exchange.converter import EURO
from rates.exchange.forms import ExchangeRateForm, FilterForm, UploadForm


def _back(request: FirmRequest) -> str:
    return local_url(request, request.GET.get("next"), request.firm.url("exchange:list"))


@firm_view(Permission.SEE_ALL_TIME)
def list_rates(request: FirmRequest) -> HttpResponse:
    filters = FilterForm(request.GET)
    currency = filters.cleaned_data["currency"] if filters.is_valid() else None
    context = {
        "filters": filters,
        "currency": currency,
        "page": page_of(request, queries.exchange_rates_of(request.member, currency)),
        "in_use": queries.rates_in_use(request.member, request.today),
        "is_fetched": bool(settings.EXCHANGE_RATES_URL),
    }
    return render(request, "exchange/list.html", context, status=422 if filters.errors else 200)


@firm_view(Permission.SET_RATES, FORM)
def set_rate(request: FirmRequest) -> HttpResponse:
    home = request.firm.currency
    initial = {"day": request.today, "base": EURO, "currency": "USD" if home == EURO else home}
    initial |= {name: request.GET[name] for name in initial if request.GET.get(name)}
    form = ExchangeRateForm(posted(request), actor=request.member, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            rate = services.set_exchange_rate(
                actor=request.member, ask_if_far=not confirmed(request), **form.cleaned_data
            )
            return done(request, _back(request), f"Saved {rate} for {formats.day(rate.day)}.")
    return render_form(request, "exchange/form.html", {"form": form, "cancel_url": _back(request)})


@firm_view(Permission.SET_RATES, FORM)
def upload(request: FirmRequest) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            stored = services.upload_exchange_rates(actor=request.member, content=form.cleaned_data["file"])
            return done(request, _back(request), f"Read the {stored}.")
    return render_form(request, "exchange/upload.html", {"form": form, "cancel_url": _back(request)})


@firm_view(Permission.SET_RATES, FORM)
def delete(request: FirmRequest, exchange_rate_id: int) -> HttpResponse:
    rate = find(queries.exchange_rates_of(request.member), pk=exchange_rate_id)
    if request.method == "POST":
        services.delete_exchange_rate(actor=request.member, rate_id=rate.pk)
        return done(request, _back(request), "Exchange rate deleted.")
    context = {
        "title": "Delete this exchange rate?",
        "message": f"{rate}, for {formats.day(rate.day)}. Invoices that used it keep their copy.",
        "action": "Delete rate",
        "danger": True,
        "cancel_url": _back(request),
    }
    return render(request, "components/confirm.html", context)
