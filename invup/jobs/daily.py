"""Work that is done once a day for every firm, by the firm's own clock."""

import logging
from collections.abc import Callable
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from django.db import transaction
from procrastinate import sql
from procrastinate.contrib.django import app

from invup.firms.models import Firm
from invup.jobs.firm_jobs import QUEUE, FirmJob, Work

logger = logging.getLogger(__name__)

HOURS: dict[FirmJob, int] = {}


def daily(
    *, hour: int, name: str = "", retry_on: tuple[type[Exception], ...] = ()
) -> Callable[[Work], FirmJob]:
    """Declare `work(firm)`, which runs as a job of its own for each firm, at that hour or later in its day.

    A day that passes with no worker is not made up for, so the work must look at all that is due.
    """

    def declare(work: Work) -> FirmJob:
        job = FirmJob(work, name=name, retry_on=retry_on)
        HOURS[job] = hour
        return job

    return declare


@app.periodic(cron="*/10 * * * *")
@app.task(name="invup.jobs.daily.queue_daily_jobs")
def queue_daily_jobs(timestamp: int) -> None:
    now = datetime.fromtimestamp(timestamp, UTC)
    for firm_id, zone in Firm.objects.filter(closed_at=None).order_by("id").values_list("id", "time_zone"):
        try:
            local = now.astimezone(ZoneInfo(zone))
            with transaction.atomic():
                for job, hour in HOURS.items():
                    if local.hour >= hour:
                        _queue_once(job, firm_id, local.date())
        except Exception:
            logger.exception("The daily jobs of firm %s could not be queued.", firm_id)


def _queue_once(job: FirmJob, firm_id: int, day: date) -> None:
    # The query behind `JobManager.defer_periodic_job`, which has no synchronous form. A unique
    # constraint lets one job through for each task, id and timestamp.
    QUEUE.connector.execute_query_one(
        sql.queries["defer_periodic_job"],
        task_name=job.name,
        periodic_id=str(firm_id),
        defer_timestamp=day.toordinal(),
        args={"firm_id": firm_id},
        queue="default",
        priority=-1,  # Behind the jobs that someone is waiting for.
        lock=None,
        queueing_lock=None,
    )
