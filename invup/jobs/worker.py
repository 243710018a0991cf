"""The worker process. It expects a migrated database at DATABASE_URL, and to be restarted when it ends."""

import os
import sys
from typing import Any

import django
import psycopg
from django.db import OperationalError, connections
from procrastinate.contrib.django import app, connector_params
from procrastinate.exceptions import ConnectorException
from procrastinate.psycopg_connector import PsycopgConnector

from invup.runtime.console import progress

JOBS_AT_ONCE = 4


def work(**options: Any) -> None:
    """Until a signal, or until the database goes away."""
    with app.replace_connector(PsycopgConnector(kwargs=connector_params(), min_size=1, max_size=2)):
        app.run_worker(concurrency=JOBS_AT_ONCE, **options)


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "invup.settings")
    django.setup()
    from invup.runtime.bootstrap import load_secret_key

    try:
        load_secret_key()
        connections.close_all()
        work()
    except (OperationalError, ConnectorException, psycopg.OperationalError) as error:
        progress(f"The worker cannot reach the database: {error.__cause__ or error}")
        sys.exit(1)


if __name__ == "__main__":
    main()
