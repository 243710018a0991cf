"""Large files are imported by a worker, which also deletes abandoned uploads."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from invup.db.finding import find
from invup.jobs.daily import daily
from invup.jobs.firm_jobs import firm_job
from invup.models import Firm, Member
from invup.refusals import Refusal
from timeentries.imports import queries, services
from timeentries.models import Import

# About 5,000 rows of CSV, which take a second.
LARGE_BYTES = 2**20
KEPT_FOR = timedelta(days=1)


@transaction.atomic
def start_import(*, actor: Member, import_id: int, answers: Mapping[str, str], now: datetime) -> Import:
    """A small file comes back finished, and a large one queued."""
    services.require_importer(actor)
    if find(queries.imports_for(actor), pk=import_id).size < LARGE_BYTES:
        return services.import_time(actor=actor, import_id=import_id, answers=answers, now=now)
    upload = services.lock_idle(actor, import_id)
    upload.queued_by, upload.failure = actor, ""
    upload.answers = {key: text for key, text in answers.items() if (key + text).isprintable()}
    upload.save(update_fields=["queued_by", "failure", "answers"])
    run_import.queue(actor.firm, import_id=upload.pk)
    return upload


def _give_up(
    firm: Firm, import_id: int, reason: str = "Something went wrong on the server. Try again."
) -> None:
    Import.objects.filter(firm=firm, pk=import_id, finished_at=None).update(queued_by=None, failure=reason)


@firm_job(name="timeentries.imports.jobs.run_import", on_failure=_give_up)
def run_import(firm: Firm, import_id: int) -> None:
    upload = Import.objects.filter(firm=firm, pk=import_id).defer("content").first()
    if upload is None or upload.queued_by is None:
        return
    try:
        services.import_time(
            actor=upload.queued_by, import_id=import_id, answers=upload.answers, now=timezone.now()
        )
    except Refusal as refusal:
        _give_up(firm, import_id, refusal.message)


@daily(name="timeentries.imports.jobs.delete_abandoned_uploads", hour=3)
def delete_abandoned_uploads(firm: Firm) -> None:
    services.delete_waiting(Import.objects.filter(firm=firm, created_at__lt=timezone.now() - KEPT_FOR))
