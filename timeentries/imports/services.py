import zlib
from collections.abc import Callable, Mapping
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from invup.audit.models import Area
from invup.audit.services import record
from invup.db.finding import find
from invup.firm_admin.services import lock_firm
from invup.firms.home_currency import fix_home_currency
from invup.models import Member
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from invup.text import formats
from invup.text.strings import count_of, shorten
from timeentries.imports import progress, queries, writing
from timeentries.imports.planning import Plan, behind_lock_dates, plan_import
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.rows import check_readable
from timeentries.imports.reader.workbook import unpacked_size
from timeentries.imports.summary import days_of
from timeentries.models import Import

MAX_MEGABYTES = 200
MAX_WAITING = 10
# Where the progress bar stands once the file has been read, and once its entries have been written.
_READ = 30


def check_size(size: int) -> None:
    if size > MAX_MEGABYTES * 1024 * 1024:
        raise Invalid(f"This file is larger than {MAX_MEGABYTES} MB. Export a year at a time.", field="file")


@transaction.atomic
def upload_file(*, actor: Member, file_name: str, content: bytes, now: datetime) -> Import:
    """Keep a file for its preview."""
    waiting = queries.imports_for(actor).filter(finished_at=None)
    check_size(len(content))
    try:
        check_readable(content)
    except Invalid as refusal:
        raise Invalid(refusal.message, field="file") from None
    delete_waiting(waiting.filter(pk__in=[upload.pk for upload in waiting[MAX_WAITING - 1 :]]))
    return _create(actor, file_name, now, content=zlib.compress(content, 1), size=unpacked_size(content))


def content_of(upload: Import) -> bytes:
    return zlib.decompress(upload.content) if upload.content else b""


@transaction.atomic
def discard_upload(*, actor: Member, import_id: int) -> None:
    lock_idle(actor, import_id).delete()


def delete_waiting(uploads: QuerySet[Import]) -> None:
    """Passes over those that are queued, or are being imported at this moment."""
    idle = uploads.filter(finished_at=None, queued_by=None).defer("content")
    for upload in idle.select_for_update(skip_locked=True):
        upload.delete()


@transaction.atomic
def import_time(*, actor: Member, import_id: int, answers: Mapping[str, str], now: datetime) -> Import:
    """Add all of an uploaded file's new rows, or none."""
    _take_turn(actor)
    upload = _lock_waiting(actor, import_id)
    progress.report(upload, 1)
    interview = Interview(answers)
    try:
        plan = plan_import(actor, content_of(upload), interview, writing=True)
    except Unanswered:
        question = interview.open_questions[0]
        raise Refusal(f"Nothing was imported, as a question is open. {question.text}") from None
    _carry_out(actor, upload, plan, now)
    return upload


@transaction.atomic
def import_file(
    *,
    actor: Member,
    file_name: str,
    content: bytes,
    interview: Interview,
    now: datetime,
    before_writing: Callable[[Plan], object] = lambda plan: None,
) -> Plan:
    """Import without a preview. Raises `Unanswered`, and writes nothing if the plan is blocked."""
    _take_turn(actor)
    check_size(len(content))
    plan = plan_import(actor, content, interview, writing=True)
    if not plan.is_blocked:
        before_writing(plan)
        _carry_out(actor, _create(actor, file_name, now), plan, now)
    return plan


def describe(upload: Import) -> str:
    entries = count_of(upload.entries_created, "entry", "entries")
    return f"Imported {entries}, {formats.hours(upload.seconds_created)} h, from {upload.file_name}"


def require_importer(actor: Member) -> None:
    for permission in (Permission.MANAGE_FIRM, Permission.LOG_FOR_OTHERS, Permission.SET_RATES):
        actor.require(permission)


def lock_idle(actor: Member, import_id: int) -> Import:
    """Looks before it locks, as a job holds the row until it ends."""
    _check_not_queued(find(queries.imports_for(actor), pk=import_id))
    _check_not_queued(upload := _lock_waiting(actor, import_id))
    return upload


def _check_not_queued(upload: Import) -> None:
    if upload.queued_by_id:
        raise Refusal(f"{upload.file_name} is being imported.")


def _take_turn(actor: Member) -> None:
    """Imports take turns, so that each sees the entries, clients and members that the last one made."""
    require_importer(actor)
    actor.firm = lock_firm(actor.firm_id)


def _create(
    actor: Member, file_name: str, now: datetime, content: bytes | None = None, size: int = 0
) -> Import:
    name = shorten("".join(filter(str.isprintable, file_name)), 255)
    return Import.objects.create(
        firm=actor.firm, file_name=name, content=content, size=size, created_by=actor, created_at=now
    )


def _lock_waiting(actor: Member, import_id: int) -> Import:
    upload = find(queries.imports_for(actor).select_for_update(), pk=import_id)
    if upload.finished_at:
        raise Refusal(f"{upload.file_name} has already been imported.")
    return upload


def _carry_out(actor: Member, upload: Import, plan: Plan, now: datetime) -> None:
    if plan.is_blocked:
        (line, reason), rows = plan.problems[0], count_of(len(plan.problems), "row")
        place = plan.reading.places.number(line)
        raise Refusal(f"Nothing was imported, as {rows} must be corrected. Line {place}: {reason}")

    def report(share: float) -> None:
        progress.report(upload, _READ + int(share * (progress.WRITTEN - _READ)))

    if plan.new_rows:
        fix_home_currency(actor.firm)
        writing.insert_entries(actor.firm, upload, plan, writing.create_missing(actor, plan), report)
    writing.mark_invoiced_elsewhere(actor.firm, plan.invoiced_since)
    report(1)
    upload.content, upload.finished_at, upload.queued_by, upload.failure = None, now, None, ""
    upload.entries_created, upload.entries_skipped = len(plan.new_rows), plan.imported_before
    upload.bad_rows = len(plan.problems)
    upload.seconds_created = sum(row.seconds for row in plan.new_rows.values())
    upload.first_date, upload.last_date = days_of(plan.new_rows.values()) or (None, None)
    upload.save()
    _audit(actor, upload, plan)


def _audit(actor: Member, upload: Import, plan: Plan) -> None:
    summary = describe(upload)
    if upload.bad_rows:
        summary += f", skipping {count_of(upload.bad_rows, 'bad row')}"
    if behind := len(behind_lock_dates(actor, plan)):
        summary += f", though a lock date covers {behind:,} of them"
    record(actor, Area.TIME, summary, upload)
    if locked := sum(row.rate is not None for row in plan.new_rows.values()):
        entries = count_of(locked, "imported entry", "imported entries")
        record(actor, Area.LOCK, f"Locked {entries} at the rates in {upload.file_name}", upload)
    if plan.invoiced_since:
        entries = count_of(len(plan.invoiced_since), "entry", "entries")
        record(
            actor, Area.TIME, f"Marked {entries} as invoiced elsewhere, as {upload.file_name} says", upload
        )
