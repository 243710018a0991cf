from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection

from tests.clients import HTMX
from tests.imports.files import NOW, bring_in, harvest, upload
from tests.jobs.running import run_daily_jobs, run_jobs, waiting_jobs
from timeentries.imports import jobs, progress, writing
from timeentries.models import Entry, Import


@pytest.fixture(autouse=True)
def every_file_is_large(monkeypatch):
    monkeypatch.setattr(jobs, "LARGE_BYTES", 0)


def start(admin, text):
    return jobs.start_import(actor=admin, import_id=upload(admin, text).pk, answers={}, now=NOW)


def test_a_large_file_is_imported_once_by_a_job(as_, admin):
    browser, waiting = as_(admin), upload(admin, harvest({"Date": "02/03/2026"}))
    page, bar, discard = (
        admin.firm.url(f"imports:{name}", waiting.pk) for name in ("show", "progress", "discard")
    )
    assert browser.post(f"{page}?date-order=mdy").status_code == 302
    browser.post(f"{page}?date-order=dmy")
    assert (browser.post(discard).status_code, waiting_jobs().count(), Entry.objects.count()) == (409, 1, 0)
    assert "Waiting for its turn" in browser.get(page).text
    assert "<progress" in browser.get(bar, headers=HTMX).text
    run_jobs()
    assert browser.get(bar, headers=HTMX)["HX-Refresh"] == "true"
    assert str(Entry.objects.get().date) == "2026-02-03"


def test_progress_is_seen_from_outside_the_open_transaction(admin, monkeypatch):
    def look(upload):
        try:
            return progress.percent_done(upload)
        finally:
            connection.close()

    def report_and_look(upload, percent, report=progress.report):
        report(upload, percent)
        seen.append(elsewhere.submit(look, upload).result())

    seen = []
    monkeypatch.setattr(writing, "BATCH", 1)
    monkeypatch.setattr(progress, "report", report_and_look)
    start(admin, harvest({}, {}, {}))
    with ThreadPoolExecutor(1) as elsewhere:
        run_jobs()
    assert (seen, Entry.objects.count()) == ([1, 30, 50, 70, 90], 3)


def test_a_job_that_is_refused_or_fails_says_so_and_can_be_tried_again(as_, admin, monkeypatch):
    refused, failed = start(admin, harvest({}, {"Hours": "soon"})), start(admin, harvest({}))
    monkeypatch.setattr(writing, "mark_invoiced_elsewhere", lambda *args: 1 / 0)
    run_jobs(may_fail=True)
    for each, text in ((refused, "1 row must be corrected"), (failed, "Something went wrong")):
        assert text in as_(admin).get(admin.firm.url("imports:show", each.pk)).text
    assert not Entry.objects.exists()
    monkeypatch.undo()
    assert jobs.start_import(actor=admin, import_id=failed.pk, answers={}, now=NOW).entries_created == 1


def test_abandoned_uploads_are_deleted_daily(admin, time_machine):
    finished, _ = bring_in(admin, harvest({})), upload(admin, harvest({}))
    recent = upload(admin, harvest({}), NOW + timedelta(hours=2))
    time_machine.move_to(NOW + timedelta(hours=25))
    run_daily_jobs()
    assert set(Import.objects.all()) == {finished, recent}
