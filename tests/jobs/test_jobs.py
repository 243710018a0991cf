import re
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from django.db import connection, transaction
from django.utils import timezone
from procrastinate.contrib.django import app
from procrastinate.contrib.django.models import ProcrastinateJob

from invup.jobs import daily, upkeep
from invup.jobs.firm_jobs import RETRIES, firm_job
from invup.jobs.worker import work
from invup.models import Member
from invup.text import formats
from rates.models import Client
from tests.factories import ClientFactory, FirmFactory
from tests.jobs.running import run_daily_jobs, run_jobs, waiting_jobs
from tests.rows import configure

seen = []


@pytest.fixture(autouse=True)
def nothing_seen():
    seen.clear()


@firm_job()
def look(firm):
    names = [member.name for member in Member.objects.all()]
    seen.append((names, formats.number(Decimal("1234.5")), timezone.get_current_timezone_name()))


@firm_job()
def note_the_day(firm):
    if firm.name == "Broken":
        raise ValueError
    seen.append((firm.slug, timezone.localdate().day))


@firm_job(retry_on=(TimeoutError,), on_failure=lambda firm, passing: seen.append("gave up"))
def stumble(firm, *, passing):
    seen.append("tried")
    ClientFactory(firm=firm)
    look.queue(firm)
    raise TimeoutError if passing else ValueError


def execute(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


def test_a_job_runs_inside_its_firm_with_its_locale_and_time_zone(firm, owner, outsider):
    configure(firm, locale="de_DE", time_zone="Europe/Berlin")
    look.queue(firm)
    look.queue(outsider.firm)
    assert run_jobs() == 2
    assert seen == [(["Olive Owner"], "1.234,5", "Europe/Berlin"), (["Otto Outsider"], "1,234.5", "UTC")]


def test_a_job_is_undone_with_the_transaction_that_queued_it(firm):
    with transaction.atomic():
        look.queue(firm)
        transaction.set_rollback(True)
    assert run_jobs() == 0


def test_a_firms_text_cannot_reach_the_shared_queue(firm):
    with pytest.raises(TypeError, match="ids only"):
        look.queue(firm, name="Acme")


@pytest.mark.parametrize(("passing", "waits"), [(True, [5, 25, 125, 625, 3125]), (False, [])])
def test_only_a_passing_fault_is_retried_and_nothing_is_half_done(firm, time_machine, passing, waits):
    time_machine.move_to(datetime(2026, 4, 1, tzinfo=UTC), tick=False)
    stumble.queue(firm, passing=passing)
    run_jobs(may_fail=True)
    for seconds in waits:
        assert waiting_jobs().get().scheduled_at == timezone.now() + timedelta(seconds=seconds)
        time_machine.shift(seconds)
        run_jobs(may_fail=True)
    assert seen == ["tried"] * (len(waits) + 1) + ["gave up"]
    assert not Client.objects.exists()
    assert not waiting_jobs().exists()


def test_a_job_that_keeps_killing_its_worker_is_given_up(firm):
    stumble.queue(firm, passing=True)
    execute(f"UPDATE procrastinate_jobs SET attempts = {RETRIES + 1}")
    run_jobs(may_fail=True)
    assert seen == ["gave up"]


def test_daily_work_runs_once_a_day_by_each_firms_clock_whatever_others_do(db, time_machine, monkeypatch):
    app.perform_import_paths()
    monkeypatch.setattr(daily, "HOURS", {note_the_day: 8})
    FirmFactory(name="Broken")
    FirmFactory(time_zone="Nowhere/Known")
    FirmFactory(slug="auckland", time_zone="Pacific/Auckland")
    FirmFactory(slug="denver", time_zone="America/Denver")
    for day, hour, expected in [
        (1, 13, []),  # 01:00 on the 2nd in Auckland, 07:00 in Denver
        (1, 14, [("denver", 1)]),
        (1, 15, []),
        (1, 20, [("auckland", 2)]),
        (5, 23, [("auckland", 6), ("denver", 5)]),  # after days with no worker
    ]:
        seen.clear()
        time_machine.move_to(datetime(2026, 6, day, hour, tzinfo=UTC))
        run_daily_jobs(may_fail=True)
        assert seen == expected, (day, hour)


@pytest.mark.django_db(transaction=True)
def test_a_worker_rescues_a_killed_workers_job_and_deletes_old_ones(firm):
    execute(f"""
        INSERT INTO procrastinate_workers OVERRIDING SYSTEM VALUE
        VALUES (901, now() - interval '2 minutes'), (902, now());
        INSERT INTO procrastinate_jobs (id, queue_name, task_name, args, status, worker_id) VALUES
            (-1, 'default', '{look.name}', '{{"firm_id": {firm.pk}}}', 'doing', 901),
            (-2, 'default', 'under way', '{{}}', 'doing', 902),
            (-3, 'default', 'old', '{{}}', 'failed', NULL),
            (-4, 'default', 'recent', '{{}}', 'failed', NULL);
        INSERT INTO procrastinate_events (job_id, at)
        VALUES (-3, now() - interval '8 days'), (-4, now() - interval '6 days')
    """)
    upkeep.rescue_jobs.defer(timestamp=0)
    upkeep.delete_old_jobs.defer(timestamp=0)
    stumble.queue(firm, passing=False)
    with ThreadPoolExecutor(1) as thread:  # Playwright may have an event loop in this one.
        for _ in range(2):
            thread.submit(work, wait=False, listen_notify=False, install_signal_handlers=False).result()

    statuses = dict(ProcrastinateJob.objects.filter(id__lt=0).values_list("id", "status"))
    assert statuses == {-1: "succeeded", -2: "doing", -4: "failed"}
    # What the failed job queued was undone with it.
    assert ProcrastinateJob.objects.filter(task_name=look.name).count() == 1
    assert "gave up" in seen


def test_workers_load_every_module_that_declares_a_job(settings):
    root = settings.PACKAGE_DIR.parent
    declaring = {
        ".".join(path.relative_to(root).with_suffix("").parts)
        for package in ("invup", "rates", "timeentries", "invoicing", "reports")
        for path in (root / package).rglob("*.py")
        if re.search(r"^@(firm_job|daily|app\.task)\b", path.read_text(), re.MULTILINE)
    }
    assert declaring == set(settings.PROCRASTINATE_IMPORT_PATHS)
