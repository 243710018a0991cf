from datetime import timedelta
from typing import Any

from django.db.models import Count, Q
from django.http import HttpResponse, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.shortcuts import render

from invoicing.exports.documents import Export
from invoicing.exports.entries import EntryExport
from invoicing.exports.files import File, export_of
from invoicing.exports.forms import AnswersForm, CodesForm, ExportForm
from invoicing.exports.models import Layout
from invoicing.exports.queries import export_files
from invoicing.exports.services import forget_export, make_export
from invoicing.invoices.models import STANDING, Kind, Status
from invoicing.invoices.queries import sums_by_currency
from invup.db.finding import find
from invup.roles import Permission
from invup.web.views import FORM, FirmRequest, done, firm_view, page_of, posted, refusals_on, render_form
from timeentries.filtering.periods import month_of


@firm_view(Permission.INVOICE, FORM)
def choose(request: FirmRequest) -> HttpResponse:
    _, first, last = month_of(request.today.replace(day=1) - timedelta(days=1))
    initial = {"layout": Layout.INVOICES, "date_from": first, "date_to": last} | request.GET.dict()
    form = ExportForm(posted(request), initial=initial)
    if form.is_valid():
        return HttpResponseRedirect(request.firm.url("exports:download", **form.query))
    context = {"form": form, "has_earlier": export_files(request.member).exists()}
    return render_form(request, "exports/choose.html", context)


@firm_view(Permission.INVOICE, FORM)
def download(request: FirmRequest) -> HttpResponseBase:
    """Shows what the export holds, and asks what its layout needs. A post returns the file."""
    choice = ExportForm(request.GET)
    if not choice.is_valid():
        return render(request, "exports/choose.html", {"form": choice}, status=422)
    export = export_of(request.member, request.today, **choice.cleaned_data)
    form = (
        CodesForm(posted(request), export=export)
        if isinstance(export, EntryExport)
        else AnswersForm(posted(request), export=export)
    )
    if form.is_valid():
        with refusals_on(form):
            answers = form.answers if isinstance(form, AnswersForm) and form.fields else None
            file, _ = make_export(
                actor=request.member, export=export, typed=form.cleaned_data, answers=answers
            )
            return file.response()
    context = {
        "form": form,
        "export": export,
        "layout": Layout(export.layout),
        "back_url": request.firm.url("exports:choose", **choice.query),
        **(_figures_of(export) if isinstance(export, Export) else {}),
    }
    return render_form(request, "exports/download.html", context)


def _figures_of(export: Export) -> dict[str, Any]:
    return {
        "totals": sums_by_currency(export.invoices),
        "counts": export.invoices.aggregate(
            invoices=Count("id", filter=STANDING),
            notes=Count("id", filter=Q(kind=Kind.CREDIT_NOTE)),
            void=Count("id", filter=Q(status=Status.VOID)),
        ),
    }


@firm_view(Permission.INVOICE)
def earlier(request: FirmRequest) -> HttpResponse:
    return render(request, "exports/earlier.html", {"page": page_of(request, export_files(request.member))})


@firm_view(Permission.INVOICE)
def download_again(request: FirmRequest, file_id: int) -> HttpResponseBase:
    kept = find(export_files(request.member), pk=file_id)
    return File(kept.file_name, bytes(kept.content)).response()


@firm_view(Permission.INVOICE, FORM)
def forget(request: FirmRequest, file_id: int) -> HttpResponse:
    file, back = find(export_files(request.member), pk=file_id), request.firm.url("exports:earlier")
    if request.method == "POST":
        forget_export(actor=request.member, file_id=file_id)
        return done(request, back, "Marked as not exported.")
    context = {
        "title": "Mark as not exported?",
        "message": f"The copy of {file} is deleted, and what was new in it will be exported again. "
        "Do this only if it was never imported.",
        "action": "Mark as not exported",
        "danger": True,
        "cancel_url": back,
    }
    return render(request, "components/confirm.html", context)
