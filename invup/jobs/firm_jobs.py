"""Work that a worker does for one firm."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from django.db import InterfaceError, OperationalError, connection, transaction
from procrastinate import JobContext, RetryStrategy
from procrastinate.contrib.django import app
from procrastinate.contrib.django.django_connector import DjangoConnector
from procrastinate.manager import JobManager

from invup.firms.entering import working_for
from invup.firms.models import Firm

RETRIES = 5
# A closed firm's jobs are put off to this day, which also marks them.
HELD_UNTIL = datetime(3000, 1, 1, tzinfo=UTC)
Work = Callable[..., None]

# In a worker the app has connections of its own, which would queue outside the caller's transaction.
QUEUE = JobManager(DjangoConnector())


class KeepsStoppingWorkers(Exception):
    """Each attempt ended with its worker's death, so the job may be the cause."""


class FirmJob:
    def __init__(
        self,
        work: Work,
        *,
        name: str = "",
        retry_on: tuple[type[Exception], ...] = (),
        on_failure: Work | None = None,
        on_rerun: Work | None = None,
    ) -> None:
        self.work, self._on_failure, self._on_rerun = work, on_failure, on_rerun
        self._retry = RetryStrategy(
            max_attempts=RETRIES,
            exponential_wait=5,
            retry_exceptions=(OperationalError, InterfaceError, *retry_on),
        )
        self.name = name or f"{work.__module__}.{work.__name__}"
        self._task = app.task(name=self.name, retry=self._retry, pass_context=True)(self._run)

    def queue(self, firm: Firm, *, not_before: datetime | None = None, **ids: int) -> None:
        """Part of the caller's transaction: no worker sees the job before that commits."""
        if not all(isinstance(value, int) for value in ids.values()):
            raise TypeError("All firms share the queue, so a job takes ids only.")
        QUEUE.defer_job(self._task.configure(schedule_at=not_before).make_new_job(firm_id=firm.pk, **ids))

    def _run(self, context: JobContext, *, firm_id: int, **ids: Any) -> None:
        try:
            # The queue commits its count of attempts by itself, so that outlives a worker's death.
            if self._on_rerun and context.job.attempts:
                with _entered(firm_id) as firm:
                    self._on_rerun(firm, **ids)
                return
            if self._held(firm_id, ids):
                return
            if context.job.attempts > RETRIES:
                raise KeepsStoppingWorkers
            with _entered(firm_id) as firm:
                self.work(firm, **ids)
        except Exception as error:
            if self._on_failure and not self._retry.get_retry_decision(exception=error, job=context.job):
                with _entered(firm_id) as firm:
                    self._on_failure(firm, **ids)
            raise

    @transaction.atomic
    def _held(self, firm_id: int, ids: dict[str, Any]) -> bool:
        """Dropped instead, the job would leave a mail or an import waiting for ever if the firm reopens."""
        closed = Firm.objects.select_for_update(no_key=True).filter(pk=firm_id).exclude(closed_at=None)
        if firm := closed.first():
            self.queue(firm, not_before=HELD_UNTIL, **ids)
        return firm is not None


def release_jobs(firm: Firm) -> None:
    """Let the jobs run that came up while the firm was closed."""
    with connection.cursor() as cursor:
        cursor.execute(
            "UPDATE procrastinate_jobs SET scheduled_at = NULL "
            "WHERE status = 'todo' AND scheduled_at = %s AND args ->> 'firm_id' = %s",
            [HELD_UNTIL, str(firm.pk)],
        )


def firm_job(
    *,
    name: str = "",
    retry_on: tuple[type[Exception], ...] = (),
    on_failure: Work | None = None,
    on_rerun: Work | None = None,
) -> Callable[[Work], FirmJob]:
    """Declare `work(firm, **ids)`, which runs in one transaction and must be safe to run twice.

    The queue stores `name`, so it must never change. Without one, moving the function would strand its jobs.
    It is retried after a fault of the database, or one in `retry_on`.
    Once it has failed for good, `on_failure` is called with the same arguments.
    Work that no rollback undoes, such as sending mail, names `on_rerun`, which replaces any later try.
    """
    return lambda work: FirmJob(work, name=name, retry_on=retry_on, on_failure=on_failure, on_rerun=on_rerun)


@contextmanager
def _entered(firm_id: int) -> Iterator[Firm]:
    firm = Firm.objects.get(pk=firm_id)
    with working_for(firm):
        yield firm
