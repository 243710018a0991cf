"""Runs queued jobs on the test's own connection, so that a test needs no worker and no commit."""

import time

from django.db import connection
from django.db.models import Q
from django.utils import timezone
from procrastinate import JobContext
from procrastinate.contrib.django import app
from procrastinate.contrib.django.models import ProcrastinateJob

from invup.jobs.daily import queue_daily_jobs
from invup.jobs.firm_jobs import QUEUE
from tests.clients import set_session_firm


def waiting_jobs():
    return ProcrastinateJob.objects.filter(status="todo").order_by("-priority", "id")


def run_jobs(*, may_fail=False):
    """Run all that is due, outside any firm as a worker does. Returns how many ran.

    A job's exception fails the test. With `may_fail`, the job is retried later or marked as failed.
    """
    app.perform_import_paths()
    due = waiting_jobs().filter(Q(scheduled_at=None) | Q(scheduled_at__lte=timezone.now()))
    count, previous = 0, set_session_firm(None)
    try:
        while row := due.first():
            count += 1
            _run(row.procrastinate_job, may_fail)
    finally:
        set_session_firm(previous)
    return count


def run_daily_jobs(**options):
    """What workers do at this moment of the clock."""
    app.perform_import_paths()
    queue_daily_jobs(timestamp=int(time.time()))
    return run_jobs(**options)


def _run(job, may_fail):
    task = app.tasks[job.task_name]
    _mark(job, "doing")
    try:
        task(JobContext(app=app, job=job, start_timestamp=0, abort_reason=lambda: None), **job.task_kwargs)
    except Exception as error:
        if not may_fail:
            raise
        if retry := task.get_retry_exception(exception=error, job=job):
            QUEUE.retry_job_by_id(job.id, retry_at=retry.retry_decision.retry_at)
        else:
            _mark(job, "failed")
    else:
        _mark(job, "succeeded")


def _mark(job, status):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE procrastinate_jobs SET status = %s WHERE id = %s", [status, job.id])
