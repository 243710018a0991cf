"""The ageing table and a client's statement."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.conf import settings
from django.db.models import Sum
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.template.loader import render_to_string

from invoicing.invoices.letterhead import in_language_of, letterhead_of
from invoicing.invoices.models import Invoice
from invoicing.payments.ageing import AgeingRow, AgeingTable, Band, ageing_on, open_invoices
from invoicing.payments.balances import on_account_on
from invoicing.payments.forms import AgedInvoicesForm, AgeingForm, PeriodForm
from invoicing.payments.statement_mail import statement_deliveries
from invoicing.payments.statements import statements_for
from invup.db.finding import find
from invup.downloads.csv import Row, csv_response
from invup.downloads.xlsx import xlsx_response
from invup.models import Member
from invup.money import ZERO, Money, round_money, sum_by_currency
from invup.roles import Permission
from invup.web.views import FirmRequest, firm_view, page_of
from rates.models import Client
from rates.queries import clients_of


@firm_view(Permission.INVOICE)
def ageing(request: FirmRequest, kind: str = "") -> HttpResponseBase:
    form = AgeingForm({"on": request.today} | request.GET.dict())
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        day = form.cleaned_data["on"]
        tables = ageing_on(request.member, day)
        used = {band for table in tables for band in table.totals.amounts}
        bands = [band for band in Band if band in used or band not in (Band.IN_CREDIT, Band.ON_ACCOUNT)]
        if kind:
            name, rows = f"{request.firm.slug}-ageing-{day}", _ageing_rows(tables)
            return (
                csv_response(request.member, name, rows)
                if kind == "csv"
                else xlsx_response(name, "Ageing", rows)
            )
        context |= {"day": day, "bands": bands, "tables": [_laid_out(table, bands) for table in tables]}
    return render(request, "payments/ageing.html", context, status=422 if form.errors else 200)


def _ageing_rows(tables: list[AgeingTable]) -> Iterator[Row]:
    yield ["Client", "Currency", *Band.labels, "Total"]
    for table in tables:
        for row in table.clients.values():
            amounts = [row.amounts[band].amount if band in row.amounts else ZERO for band in Band]
            cells = (round_money(each, row.currency) for each in (*amounts, row.total.amount))
            yield [row.client_name, row.currency, *cells]


def _laid_out(table: AgeingTable, bands: list[Band]) -> dict[str, Any]:
    def with_cells(row: AgeingRow) -> dict[str, Any]:
        return vars(row) | {"total": row.total, "cells": [(band, row.amounts.get(band)) for band in bands]}

    return {"rows": list(map(with_cells, table.clients.values())), "totals": with_cells(table.totals)}


@firm_view(Permission.INVOICE)
def aged_invoices(request: FirmRequest) -> HttpResponse:
    form = AgedInvoicesForm({"on": request.today} | request.GET.dict(), actor=request.member)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        day = form.cleaned_data["on"]
        filters = {name: value for name, value in form.cleaned_data.items() if value and name != "on"}
        invoices = open_invoices(request.member, day).filter(**filters)
        sums = invoices.order_by("currency").values_list("currency").annotate(Sum("outstanding"))
        held = _held(request.member, day, filters)
        owed = [Money(amount, currency) for currency, amount in sums]
        totals = sum_by_currency([*owed, *(money for _, money in held)])
        page = page_of(request, invoices)
        rows = [(invoice, (day - invoice.due_on).days) for invoice in page]
        context |= {"day": day, "page": page, "rows": rows, "held": held, "totals": totals}
    return render(request, "payments/aged_invoices.html", context, status=422 if form.errors else 200)


def _held(actor: Member, day: date, filters: dict[str, Any]) -> list[tuple[Client, Money]]:
    """The money on account that belongs to one figure of the table."""
    if filters.get("band", Band.ON_ACCOUNT) != Band.ON_ACCOUNT:
        return []
    held = sorted(on_account_on(actor.firm, day).items())
    return [
        (client, Money(-amount, currency))
        for client in clients_of(actor).filter(pk__in={pk for (pk, _), _ in held})
        for (pk, currency), amount in held
        if pk == client.pk
        and filters.get("client", client) == client
        and filters.get("currency", currency) == currency
    ]


@firm_view(Permission.INVOICE)
def statement(request: FirmRequest, client_id: int) -> HttpResponse:
    client = find(clients_of(request.member), pk=client_id)
    form = PeriodForm(
        {"date_from": date(request.today.year, 1, 1), "date_to": request.today} | request.GET.dict()
    )
    context = {"form": form, "client": client}
    context["can_send"] = settings.MAIL_CONFIGURED
    context["was_mailed"] = statement_deliveries(request.member, client_id).exists()
    if form.is_valid():
        first, last = form.cleaned_data["date_from"], form.cleaned_data["date_to"]
        # A draft's letterhead is today's, which is what a statement carries.
        draft = Invoice(firm=request.firm, client=client)
        letterhead = letterhead_of(draft)
        with in_language_of(draft, letterhead):
            statements = statements_for(request.member, client, first, last)
            context |= {"first": first, "last": last, "letterhead": letterhead, "statements": statements}
            context["paper"] = render_to_string(
                "payments/statement_paper.html", context | {"firm": request.firm}
            )
    return render(request, "payments/statement.html", context, status=422 if form.errors else 200)
