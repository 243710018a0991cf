from datetime import timedelta

from django.db.models import Count, Q
from django.http import HttpResponse, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import render

from invoicing.exports import plain, quickbooks, xero
from invoicing.exports.documents import Export
from invoicing.exports.forms import AnswersForm, ExportForm
from invoicing.exports.models import Layout
from invoicing.exports.services import record_export
from invoicing.invoices.models import STANDING, Kind, Status
from invoicing.invoices.queries import sums_by_currency
from invup.downloads.csv import csv_response, for_programs, zip_response
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, firm_view, posted, refusals_on, render_form
from timeentries.filtering.periods import month_of


@firm_view(Permission.INVOICE, FORM)
def choose(request: FirmRequest) -> HttpResponse:
    _, first, last = month_of(request.today.replace(day=1) - timedelta(days=1))
    initial = {"layout": Layout.INVOICES, "date_from": first, "date_to": last} | request.GET.dict()
    form = ExportForm(posted(request), initial=initial)
    if form.is_valid():
        return HttpResponseRedirect(request.firm.url("exports:download", **form.cleaned_data))
    return render_form(request, "exports/choose.html", {"form": form})


@firm_view(Permission.INVOICE, FORM)
def download(request: FirmRequest) -> HttpResponseBase:
    """Shows what the export holds, and asks what its layout needs. A post returns the file."""
    choice = ExportForm(request.GET)
    if not choice.is_valid():
        return render(request, "exports/choose.html", {"form": choice}, status=422)
    layout, first, last = (choice.cleaned_data[name] for name in ("layout", "date_from", "date_to"))
    export = Export(request.member, layout, first, last, request.today)
    form = AnswersForm(posted(request), export=export)
    if form.is_valid():
        with refusals_on(form):
            record_export(actor=request.member, export=export, answers=form.cleaned_data)
            return _file(export, form)
    context = {
        "form": form,
        "export": export,
        "layout": Layout(export.layout),
        "totals": sums_by_currency(export.invoices),
        "counts": export.invoices.aggregate(
            invoices=Count("id", filter=STANDING),
            notes=Count("id", filter=Q(kind=Kind.CREDIT_NOTE)),
            void=Count("id", filter=Q(status=Status.VOID)),
        ),
    }
    return render_form(request, "exports/download.html", context)


def _file(export: Export, form: AnswersForm) -> HttpResponseBase:
    if export.layout in (Layout.INVOICES, Layout.LINES):
        write = plain.invoice_rows if export.layout == Layout.INVOICES else plain.line_rows
        return csv_response(export.actor, export.name, write(export))
    files = (xero.files if export.layout == Layout.XERO else quickbooks.files)(export, form.answers)
    if len(files) > 1:
        return zip_response(export.name, files, for_programs)
    [(name, rows)] = files.items()
    return csv_response(export.actor, name, rows, for_programs)
