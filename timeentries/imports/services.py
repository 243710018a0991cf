from collections.abc import Mapping
from datetime import datetime, timedelta

from django.db import transaction

from invup import formats
from invup.audit.models import Area
from invup.audit.services import record
from invup.firms.home_currency import fix_home_currency
from invup.firms.services import lock_firm
from invup.models import Member
from invup.names import count_of, shorten
from invup.refusals import Invalid, Refusal
from invup.roles import Permission
from timeentries.imports import queries, writing
from timeentries.imports.planning import Plan, plan_import
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.rows import check_readable
from timeentries.imports.summary import days_of
from timeentries.models import Import

MAX_MEGABYTES = 50
MAX_WAITING = 10
KEPT_FOR = timedelta(days=1)


def check_size(size: int) -> None:
    if size > MAX_MEGABYTES * 1024 * 1024:
        raise Invalid(f"This file is larger than {MAX_MEGABYTES} MB. Export a year at a time.", field="file")


@transaction.atomic
def upload_file(*, actor: Member, file_name: str, content: bytes, now: datetime) -> Import:
    """Keep a file for its preview, and drop those that were uploaded and then forgotten."""
    waiting = queries.imports_for(actor).filter(finished_at=None)
    check_size(len(content))
    try:
        check_readable(content)
    except Invalid as refusal:
        raise Invalid(refusal.message, field="file") from None
    _delete(actor, [*waiting.filter(created_at__lt=now - KEPT_FOR), *waiting[MAX_WAITING - 1 :]])
    name = shorten("".join(filter(str.isprintable, file_name)), 255)
    return Import.objects.create(
        firm=actor.firm, file_name=name, content=content, created_by=actor, created_at=now
    )


@transaction.atomic
def discard_upload(*, actor: Member, import_id: int) -> None:
    _delete(actor, [_lock_waiting(actor, import_id)])


@transaction.atomic
def import_time(*, actor: Member, import_id: int, answers: Mapping[str, str], now: datetime) -> Import:
    """Add all of the file's new rows, or none."""
    for permission in (Permission.MANAGE_FIRM, Permission.LOG_FOR_OTHERS, Permission.SET_RATES):
        actor.require(permission)
    # Imports take turns, so that each sees the entries, clients and members that the last one made.
    actor.firm = firm = lock_firm(actor.firm_id)
    upload = _lock_waiting(actor, import_id)
    plan = _settled_plan(actor, upload, answers)
    if plan.new_rows:
        fix_home_currency(firm)
        writing.insert_entries(firm, upload, plan, writing.create_missing(actor, plan))
    writing.mark_invoiced_elsewhere(firm, plan.invoiced_since)
    upload.content, upload.finished_at = None, now
    upload.entries_created, upload.entries_skipped = len(plan.new_rows), plan.imported_before
    upload.seconds_created = sum(row.seconds for row in plan.new_rows.values())
    upload.first_date, upload.last_date = days_of(plan.new_rows.values()) or (None, None)
    upload.save()
    _audit(actor, upload, plan)
    return upload


def describe(upload: Import) -> str:
    entries = count_of(upload.entries_created, "entry", "entries")
    return f"Imported {entries}, {formats.hours(upload.seconds_created)} h, from {upload.file_name}"


def _lock_waiting(actor: Member, import_id: int) -> Import:
    upload = queries.imports_for(actor).select_for_update().get(pk=import_id)
    if upload.finished_at:
        raise Refusal(f"{upload.file_name} has already been imported.")
    return upload


def _delete(actor: Member, uploads: list[Import]) -> None:
    """Passes over one that is being imported at this moment."""
    waiting = queries.imports_for(actor).filter(pk__in=[upload.pk for upload in uploads], finished_at=None)
    for upload in waiting.select_for_update(skip_locked=True):
        upload.delete()


def _settled_plan(actor: Member, upload: Import, answers: Mapping[str, str]) -> Plan:
    interview = Interview(answers)
    try:
        plan = plan_import(actor, bytes(upload.content or b""), interview)
    except Unanswered:
        question = interview.open_questions[0]
        raise Refusal(f"Nothing was imported, as a question is open. {question.text}") from None
    if plan.problems:
        line, reason = plan.problems[0]
        rows = count_of(len(plan.problems), "row")
        raise Refusal(f"Nothing was imported, as {rows} must be corrected. Line {line:,}: {reason}")
    return plan


def _audit(actor: Member, upload: Import, plan: Plan) -> None:
    record(actor, Area.TIME, describe(upload), upload)
    if locked := sum(row.rate is not None for row in plan.new_rows.values()):
        entries = count_of(locked, "imported entry", "imported entries")
        record(actor, Area.LOCK, f"Locked {entries} at the rates in {upload.file_name}", upload)
    if plan.invoiced_since:
        entries = count_of(len(plan.invoiced_since), "entry", "entries")
        record(
            actor, Area.TIME, f"Marked {entries} as invoiced elsewhere, as {upload.file_name} says", upload
        )
