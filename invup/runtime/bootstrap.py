"""Brings a reachable database to the state that Invup needs. Django must be set up first."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from invup.runtime import environment
from invup.runtime.console import progress
from invup.runtime.models import Installation

MIGRATION_LOCK = int.from_bytes(b"invup")


def migrate_if_needed() -> None:
    if not _has_pending_migrations():
        return
    with migration_lock():
        if _has_pending_migrations():  # Another machine may have done it while this one waited.
            progress("Migrating the database")
            call_command("migrate", interactive=False, verbosity=0)


@contextmanager
def migration_lock() -> Iterator[None]:
    # On a connection of its own, so that closing it frees the lock however the migration ends.
    holder = connection.copy()
    try:
        with holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        yield
    finally:
        holder.close()


def load_secret_key() -> None:
    """The key lives in the database, so that a further machine needs no state of its own."""
    if not environment.text("INVUP_SECRET_KEY"):
        fresh = {"secret_key": secrets.token_urlsafe(48)}
        settings.SECRET_KEY = Installation.objects.get_or_create(id=1, defaults=fresh)[0].secret_key


def _has_pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
