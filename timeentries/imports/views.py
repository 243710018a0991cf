from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from invup.refusals import Forbidden, Invalid, Refusal
from invup.roles import Permission
from invup.web.views import (
    FORM,
    POST,
    FirmRequest,
    done,
    firm_view,
    page_of,
    posted,
    refusals_on,
    render_form,
)
from timeentries.imports import queries, services
from timeentries.imports.forms import AnswersForm, UploadForm
from timeentries.imports.planning import plan_import
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.summary import summarize
from timeentries.models import Import

SAMPLE_ROWS = 5


@firm_view(Permission.MANAGE_FIRM, FORM)
def list_imports(request: FirmRequest) -> HttpResponse:
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            upload = services.upload_file(
                actor=request.member, file_name=file.name, content=file.read(), now=timezone.now()
            )
            return done(request, request.firm.url("imports:show", upload.pk))
    imports = queries.imports_for(request.member).select_related("created_by")
    return render_form(request, "imports/list.html", {"form": form, "page": page_of(request, imports)})


@firm_view(Permission.MANAGE_FIRM, FORM)
def show_import(request: FirmRequest, import_id: int) -> HttpResponse:
    """The preview, with the answers to its questions in the query; after the import, the outcome."""
    context = {}
    if request.method == "POST":
        try:
            upload = services.import_time(
                actor=request.member, import_id=import_id, answers=request.GET.dict(), now=timezone.now()
            )
            return done(request, request.path, f"{services.describe(upload)}.")
        except Forbidden:
            raise
        except Refusal as refusal:
            context["refusal"] = refusal.message
    upload = queries.imports_for(request.member).get(pk=import_id)
    if upload.finished_at:
        return render(request, "imports/finished.html", {"upload": upload})
    return render_form(request, "imports/preview.html", _preview(request, upload) | context)


@firm_view(Permission.MANAGE_FIRM, POST)
def discard_import(request: FirmRequest, import_id: int) -> HttpResponse:
    services.discard_upload(actor=request.member, import_id=import_id)
    return done(request, request.firm.url("imports:list"), "The file was discarded.")


def _preview(request: FirmRequest, upload: Import) -> dict[str, Any]:
    interview = Interview(request.GET.dict())
    context: dict[str, Any] = {"upload": upload}
    try:
        plan = plan_import(request.member, bytes(upload.content or b""), interview)
    except Unanswered:
        context["unanswered"] = True
    except Invalid as refusal:
        context["refusal"] = refusal.message
    else:
        context |= {
            "plan": plan,
            "summary": summarize(request.firm, plan),
            "problems": page_of(request, plan.problems),
            "sample": plan.reading.rows[:SAMPLE_ROWS],
        }
    return context | {"form": AnswersForm(interview)}
