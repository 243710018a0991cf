"""Brings a reachable database to the state that Invup needs. Django must be set up first."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection

from invup.runtime import environment, upgrade_steps, versions
from invup.runtime.backups import catalogue
from invup.runtime.backups.taking import back_up_before_upgrade
from invup.runtime.console import StartupError, progress
from invup.runtime.models import Installation

MIGRATION_LOCK = int.from_bytes(b"invup")


def refuse_newer_database() -> None:
    if newer := versions.unknown(versions.applied()):
        raise StartupError(
            f"A newer Invup has used this database: it has the migration {newer[0]}, which this one lacks. "
            "Nothing was changed. Install that version again, or restore an older backup elsewhere."
        )


def migrate_if_needed(backups: Path | None = None) -> None:
    if upgrade_steps.is_unfinished():
        with migration_turn(backups):
            if upgrade_steps.is_unfinished():  # Another machine may have done it while this one waited.
                migrate()


def migrate() -> None:
    progress("Migrating the database")
    call_command("migrate", interactive=False, verbosity=0)
    upgrade_steps.finish()


@contextmanager
def migration_turn(backups: Path | None) -> Iterator[None]:
    """With a folder for backups, data that is about to be migrated is saved there first."""
    with migration_lock():
        refuse_newer_database()
        if backups and versions.is_behind() and catalogue.holds_data():
            progress("Backing up before the upgrade")
            progress(f"The backup is {back_up_before_upgrade(backups)}")
        yield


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
