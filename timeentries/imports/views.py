from itertools import islice
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import urlencode
from django_htmx.http import HttpResponseClientRefresh

from invup.db.finding import find
from invup.refusals import Forbidden, Invalid, Refusal
from invup.roles import Permission
from invup.text.strings import count_of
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
from timeentries.imports import jobs, progress, queries, services, undoing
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
            upload = jobs.start_import(
                actor=request.member, import_id=import_id, answers=request.GET.dict(), now=timezone.now()
            )
            return done(request, request.path, f"{services.describe(upload)}." if upload.finished_at else "")
        except Forbidden:
            raise
        except Refusal as refusal:
            context["refusal"] = refusal.message
    upload = find(queries.imports_for(request.member), pk=import_id)
    if upload.finished_at:
        return render(request, "imports/finished.html", {"upload": upload})
    if upload.queued_by_id:
        return render(request, "imports/running.html", _progress(upload))
    return render_form(request, "imports/preview.html", _preview(request, upload) | context)


@firm_view(Permission.MANAGE_FIRM)
def show_progress(request: FirmRequest, import_id: int) -> HttpResponse:
    upload = find(queries.imports_for(request.member), pk=import_id)
    if not upload.queued_by_id:
        return HttpResponseClientRefresh()
    return render(request, "imports/running.html#progress", _progress(upload))


@firm_view(Permission.MANAGE_FIRM, FORM)
def undo_import(request: FirmRequest, import_id: int) -> HttpResponse:
    upload, url = (
        find(queries.imports_for(request.member), pk=import_id),
        request.firm.url("imports:show", import_id),
    )
    if request.method == "POST":
        count = undoing.undo_import(actor=request.member, import_id=import_id, now=timezone.now())
        return done(request, url, f"Deleted {count_of(count, 'entry', 'entries')}.")
    undoing.check_undoable(request.member, upload)
    entries = count_of(undoing.entries_of(upload).count(), "entry", "entries")
    question = {
        "title": "Undo this import?",
        "message": f"Deletes {entries} from {upload.file_name}, including any that were edited since. "
        "The members, clients and projects that it added stay. You can import the file again.",
        "action": "Undo import",
        "danger": True,
        "cancel_url": url,
    }
    return render(request, "components/confirm.html", question)


@firm_view(Permission.MANAGE_FIRM, POST)
def discard_import(request: FirmRequest, import_id: int) -> HttpResponse:
    services.discard_upload(actor=request.member, import_id=import_id)
    return done(request, request.firm.url("imports:list"), "The file was discarded.")


def _progress(upload: Import) -> dict[str, Any]:
    percent = progress.percent_done(upload)
    return {"upload": upload, "percent": percent, "is_written": percent == progress.WRITTEN}


def _preview(request: FirmRequest, upload: Import) -> dict[str, Any]:
    interview = Interview(request.GET.dict() or upload.answers)
    context: dict[str, Any] = {"upload": upload, "refusal": upload.failure}
    try:
        plan = plan_import(request.member, services.content_of(upload), interview)
    except Unanswered:
        context["unanswered"] = True
    except Invalid as refusal:
        context["refusal"] = refusal.message
    else:
        problems = page_of(request, plan.problems)
        context |= {
            "plan": plan,
            "summary": summarize(request.member, plan),
            "problems": problems,
            "bad_rows": [(plan.reading.places.number(line), reason) for line, reason in problems],
            "sample": list(islice(plan.new_rows.values(), SAMPLE_ROWS)),
        }
    return context | {"form": AnswersForm(interview), "answers": urlencode(interview.answers)}
