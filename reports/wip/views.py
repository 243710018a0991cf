from collections.abc import Iterable
from itertools import groupby
from typing import Any

from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.http import urlencode

from invoicing.ledger.figures import ADJUSTMENTS, Figure
from invoicing.ledger.movements import frozen_through
from invoicing.ledger.queries import ALL_ADJUSTMENTS, MONTH, Roll, behind, roll_forward, total_of
from invup.downloads.csv import Row, csv_response
from invup.downloads.xlsx import xlsx_response
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view, page_of
from reports.tabs.links import Links
from reports.tabs.pages import TITLES, tabs_for
from reports.tabs.periods import label_of
from reports.wip.chart import waterfall
from reports.wip.forms import FIGURES, NOBODY, FigureForm, RollForm
from reports.wip.names import describe, in_order, largest_first, names_of
from reports.wip.tables import CHANGED_SINCE, COLUMNS, behind_table, roll_table
from timeentries.filtering.periods import month_of

# What a row opens to.
_NEXT = {MONTH: "client", "manager": "project", "client": "project", "project": "member", "member": "project"}


def _address(page: str, form: RollForm, **changes: Any) -> str:
    return f"{page}?{urlencode({name: value for name, value in (form.query | changes).items() if value})}"


def _download(
    request: FirmRequest, form: RollForm, what: str, kind: str, rows: Iterable[Row]
) -> HttpResponseBase:
    name = "-".join(map(str, [request.firm.slug, what, *form.days]))
    return (
        csv_response(request.member, name, rows)
        if kind == "csv"
        else xlsx_response(name, TITLES["wip"], rows)
    )


def _narrowings(request: FirmRequest, form: RollForm) -> dict[str, str]:
    return {
        name: names_of(request.firm, name.removesuffix("_id"), [key])[key] for name, key in form.only.items()
    }


@firm_view(Permission.INVOICE)
def show(request: FirmRequest, kind: str = "") -> HttpResponseBase:
    firm, form = request.firm, RollForm(request.GET, actor=request.member, today=request.today)
    if not form.is_valid():
        context = {"form": form, "tab_links": tabs_for(request.member, Links(firm, {}, None, None), "wip")}
        return render(request, "reports/wip.html", context, status=422)
    by, here, (first, last) = form.cleaned_data["by"], firm.url("reports:wip"), form.days
    rows = in_order(firm, roll_forward(request.member, first, last, by, form.only), by)
    if kind:
        return _download(request, form, "work-in-progress", kind, roll_table(rows, by))
    page, undated = page_of(request, rows), {"date_from": None, "date_to": None}
    context = {
        "form": form,
        "tab_links": tabs_for(request.member, Links(firm, {}, first, last).with_dates(), "wip"),
        "periods": [
            (each.label, _address(here, form, period=key, **undated)) for key, each in form.periods.items()
        ],
        "period": label_of(form.periods.values(), form.days),
        "chips": [
            (label, _address(here, form, **{name: None}))
            for name, label in _narrowings(request, form).items()
        ],
        "exports": {each: _address(firm.url("reports:wip_export", each), form) for each in ("csv", "xlsx")},
        "frozen_through": frozen_through(firm),
        "headings": [FIGURES[name] for name in COLUMNS],
        "page": page,
        "tables": [
            _table(request, form, total_of([roll for roll, _ in rows if roll.currency == code], by), shown)
            for code, shown in groupby(page, lambda row: row[0].currency)
        ],
    }
    return render(request, "reports/wip.html", context)


def _table(
    request: FirmRequest, form: RollForm, total: Roll, shown: Iterable[tuple[Roll, str]]
) -> dict[str, Any]:
    by, here, figures = (
        form.cleaned_data["by"],
        request.firm.url("reports:wip"),
        request.firm.url("reports:wip_figure"),
    )

    def laid_out(roll: Roll, **own: Any) -> dict[str, Any]:
        return {
            "url": _address(here, form, by=_NEXT[by], **own),
            "figure_url": _address(figures, form, currency=roll.currency, **own),
            "cells": [(name, FIGURES[name], roll[name]) for name in COLUMNS],
            "is_adjusted": any(map(roll.figures.get, ADJUSTMENTS)),
            "details": [
                (each, roll[each]) for each in (*ADJUSTMENTS, Figure.DEPOSITS) if roll.figures.get(each)
            ],
        }

    def narrowing(roll: Roll) -> dict[str, Any]:
        if by == MONTH:
            return {"date_from": roll.key, "date_to": min(month_of(roll.key).last or roll.key, form.days[1])}
        return {f"{by}_id": roll.key or NOBODY}

    return {
        "currency": total.currency,
        "steps": waterfall(total),
        "deposits": total[Figure.DEPOSITS],
        "total": laid_out(total),
        "rows": [laid_out(roll, **narrowing(roll)) | {"name": name} for roll, name in shown],
    }


@firm_view(Permission.INVOICE)
def figure(request: FirmRequest, kind: str = "") -> HttpResponseBase:
    firm, form = request.firm, FigureForm(request.GET, actor=request.member, today=request.today)
    if not form.is_valid():
        return render(request, "reports/wip_figure.html", {"form": form}, status=422)
    name, currency = form.cleaned_data["figure"], form.cleaned_data["currency"]
    found = behind(request.member, *form.days, name, form.only | {"currency": currency})
    if kind:
        return _download(request, form, name.replace("_", "-"), kind, behind_table(firm, found))
    page = page_of(request, largest_first(found.parts))
    context = {
        "form": form,
        "title": FIGURES[name],
        "narrowings": _narrowings(request, form).values(),
        "back": _address(firm.url("reports:wip"), form),
        "exports": {
            each: _address(firm.url("reports:wip_figure_export", each), form, figure=name, currency=currency)
            for each in ("csv", "xlsx")
        },
        "found": found,
        "changed_since": CHANGED_SINCE,
        "is_mixed": name == ALL_ADJUSTMENTS,
        "page": page,
        "rows": describe(firm, list(page)),
    }
    return render(request, "reports/wip_figure.html", context)
