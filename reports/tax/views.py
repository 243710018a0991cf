from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from invup.downloads.csv import Row, csv_response
from invup.downloads.xlsx import xlsx_response
from invup.money import Money, round_money, sum_by_currency
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view, page_of
from reports.tabs.links import Links
from reports.tabs.pages import tabs_for
from reports.tabs.periods import label_of, named_periods
from reports.tax.cash import Rate
from reports.tax.forms import TaxDetailForm, TaxForm
from reports.tax.queries import Basis, Movement, TaxRow, labels_of, movements, tax_summary

_PERIODS = ("this-month", "last-month", "this-quarter", "last-quarter", "this-year", "last-year")


def _query(request: FirmRequest) -> dict[str, Any]:
    _, first, last = named_periods(request.today, request.firm.week_starts_on)["this-quarter"]
    return {"date_from": first, "date_to": last, "basis": Basis.INVOICE.value} | request.GET.dict()


def _file(request: FirmRequest, form: TaxForm, name: str, kind: str, rows: Iterable[Row]) -> HttpResponseBase:
    first, last, basis = form.asked
    name = f"{request.firm.slug}-{name}-{basis}-{first}-{last}"
    return csv_response(request.member, name, rows) if kind == "csv" else xlsx_response(name, "Tax", rows)


def _page(request: FirmRequest, template: str, form: TaxForm, context: dict[str, Any]) -> HttpResponse:
    periods = named_periods(request.today, request.firm.week_starts_on)
    links = Links(request.firm, {}, *(form.cleaned_data.get(name) for name in ("date_from", "date_to")))
    context["tab_links"] = tabs_for(request.member, links.with_dates(), "tax")
    offered = [periods[name] for name in _PERIODS]
    context |= {
        "form": form,
        "periods": offered,
        "shown": label_of(offered, (links.date_from, links.date_to)),
    }
    return render(request, template, context, status=422 if form.errors else 200)


@firm_view(Permission.INVOICE)
def summary(request: FirmRequest, kind: str = "") -> HttpResponseBase:
    form = TaxForm(_query(request))
    if not form.is_valid():
        return _page(request, "tax/summary.html", form, {})
    rows = tax_summary(request.member, *form.asked)
    if kind:
        return _file(request, form, "tax", kind, _summary_table(rows))
    tables = [list(group) for _, group in groupby(rows, lambda row: (row.net.code, row.rate.withholding))]
    totals = [sum_by_currency(row.tax for row in table)[0] for table in tables]
    # None leaves it out of the links, for a firm that has no withholding.
    is_split = any(row.rate.withholding for row in rows)
    withheld = [table[0].rate.withholding if is_split else None for table in tables]
    context = {"tables": list(zip(tables, totals, withheld, strict=True)), "asked": form.cleaned_data}
    return _page(request, "tax/summary.html", form, context)


@firm_view(Permission.INVOICE)
def detail(request: FirmRequest, kind: str = "") -> HttpResponseBase:
    form = TaxDetailForm(_query(request))
    if not form.is_valid():
        return _page(request, "tax/detail.html", form, {})
    found = list(filter(form.matches, movements(request.member, *form.asked)))
    labels = labels_of(request.firm, (each.rate for each in found))
    if kind:
        return _file(request, form, "tax-detail", kind, _detail_table(found, labels))
    page = page_of(request, found)
    context = {
        "asked": form.cleaned_data,
        "page": page,
        "rows": [(each, labels[each.rate]) for each in page],
        "totals": sum_by_currency(Money(each.figures.tax, each.document.currency) for each in found),
    }
    return _page(request, "tax/detail.html", form, context)


def _summary_table(rows: Iterable[TaxRow]) -> Iterator[Row]:
    yield ["Tax name", "Percent", "Currency", "Net", "Tax"]
    for rate, label, net, tax in rows:
        amounts = (round_money(each.amount, net.code) for each in (net, tax))
        yield [label, rate.percent if rate.tax_id else None, net.code, *amounts]


def _detail_table(found: Iterable[Movement], labels: dict[Rate, str]) -> Iterator[Row]:
    yield ["Date", "Type", "Document", "Client", "Tax name", "Currency", "Net", "Tax"]
    for day, what, document, rate, figures in found:
        amounts = (round_money(each, document.currency) for each in figures)
        yield [day, what, document.number, document.client_name, labels[rate], document.currency, *amounts]
