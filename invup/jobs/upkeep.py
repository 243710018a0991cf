"""The queue's own housekeeping."""

from procrastinate import JobContext
from procrastinate.contrib.django import app

# A living worker reports every ten seconds.
SILENT_SECONDS = 60
KEEP_HOURS = 7 * 24


@app.periodic(cron="* * * * *")
@app.task(pass_context=True, priority=1)
async def rescue_jobs(context: JobContext, timestamp: int) -> None:
    """Queue again what a killed worker was doing."""
    jobs = context.app.job_manager
    for job in await jobs.get_stalled_jobs(seconds_since_heartbeat=SILENT_SECONDS):
        await jobs.retry_job(job)


@app.periodic(cron="0 * * * *")
@app.task(pass_context=True)
async def delete_old_jobs(context: JobContext, timestamp: int) -> None:
    await context.app.job_manager.delete_old_jobs(
        nb_hours=KEEP_HOURS, include_failed=True, include_cancelled=True, include_aborted=True
    )
