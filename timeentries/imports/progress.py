"""How far an import has got.

Nothing that its transaction writes can be seen before it commits, but its locks can. So it takes a lock
that nobody waits for at each step, numbered by the percentage.

A row written on a second connection would be plainer, but worse. Behind a connection pool that is full,
the import would wait for that connection while it holds the firm's lock. And the row would outlive a
worker that dies, while a lock ends with its transaction.
"""

from invup.db import advisory_locks
from timeentries.models import Import

# What is left is the commit, where the database checks the new rows.
WRITTEN = 90


def report(upload: Import, percent: int) -> None:
    advisory_locks.acquire(_subject(upload), [percent], shared=True)


def percent_done(upload: Import) -> int | None:
    """None unless it is being imported at this moment."""
    return max(advisory_locks.held(_subject(upload)), default=None)


def _subject(upload: Import) -> str:
    return f"progress of import {upload.pk}"
