"""Fills an empty database from a backup, as the app's own role."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.db import DataError, IntegrityError, connection, transaction
from psycopg.sql import SQL, Identifier

from invup.refusals import Refusal
from invup.runtime import bootstrap, upgrade_steps, versions
from invup.runtime.backups import archive, catalogue
from invup.runtime.backups.archive import Archive, Manifest
from invup.runtime.backups.catalogue import Relation, listed, run
from invup.runtime.console import progress

ELSEWHERE = "Restore into a new INVUP_HOME, or name a new database in DATABASE_URL."
# A living worker reports every ten seconds.
LIVING_WORKERS = "SELECT 1 FROM procrastinate_workers WHERE last_heartbeat > now() - interval '30 seconds'"


def restore(path: Path) -> Manifest:
    """Makes the tables as they were when the backup was taken, loads them, and then upgrades them."""
    with archive.reading(path) as backup, bootstrap.migration_lock():
        manifest = backup.manifest
        if newer := versions.unknown(manifest.migrations):
            raise Refusal(
                f"This backup is from a newer Invup ({manifest.invup_version}, with the migration "
                f"{newer[0]}). Upgrade, then restore it."
            )
        _require_unused()
        if set(versions.applied()) - set(manifest.migrations):
            raise Refusal(
                f"This database already has the tables of a later Invup than the backup. {ELSEWHERE}"
            )
        versions.apply_only(manifest.migrations)
        try:
            _load(backup)
        except (DataError, IntegrityError) as error:
            reason = str(error).splitlines()[0]
            raise Refusal(
                f"The database refused the backup's rows, so none was restored: {reason}"
            ) from error
        if upgrade_steps.is_unfinished():
            bootstrap.migrate()
    return manifest


def _require_unused() -> None:
    if catalogue.holds_data():
        raise Refusal(f"This database already holds accounts or firms, and is left as it is. {ELSEWHERE}")
    # A running Invup would go on with the secret key that the backup replaces.
    if "procrastinate_workers" in catalogue.tables() and run(LIVING_WORKERS):
        raise Refusal("Invup is running on this database. Stop it, then restore.")


@transaction.atomic
def _load(backup: Archive) -> None:
    catalogue.prepare_to_copy()
    manifest, present = backup.manifest, catalogue.tables()
    for name in sorted(manifest.tables.keys() - present.keys()):
        progress(f"The table {name} is not one of Invup's, and is left in the backup.")
    tables = [table for table in present.values() if table.name in manifest.tables]
    names = listed([table.name for table in tables])
    run(SQL("LOCK TABLE {}").format(names))
    _require_unused()  # Again, now that nobody can sign up.
    with _without_guards(tables):
        run(SQL("TRUNCATE {}").format(names))
        for table in tables:
            _load_table(backup, table)
    for name in manifest.sequences.keys() & catalogue.sequences():
        run(SQL("ALTER SEQUENCE {} RESTART WITH {}").format(Identifier(name), manifest.sequences[name]))
    run(SQL("ANALYZE {}").format(names))


def _load_table(backup: Archive, table: Relation) -> None:
    saved, name = backup.manifest.tables[table.name], Identifier(table.name)
    if set(saved.columns) != set(table.columns):
        raise Refusal(f"The backup's {table.name} has other columns than Invup's, so nothing was restored.")
    statement = SQL("COPY {} ({}) FROM STDIN").format(name, listed(saved.columns))
    with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(statement) as copy:
        for chunk in backup.chunks(table.name):
            copy.write(chunk)
    if run(SQL("SELECT count(*) FROM {}").format(name)) != [(saved.rows,)]:
        raise Refusal(f"Not every row of {table.name} arrived, so nothing was restored.")


@contextmanager
def _without_guards(tables: list[Relation]) -> Iterator[None]:
    """Lifts policies, triggers and foreign keys. After a failure, the rollback puts them back.

    Adding a key again checks all its rows at once, in whatever order they came.
    """
    names = {table.name for table in tables}
    forced = [table.name for table in tables if table.forces_policies]
    keys = [key for key in catalogue.foreign_keys() if key[0] in names]
    for name in forced:
        _alter(name, "NO FORCE ROW LEVEL SECURITY")
    for name in names:
        _alter(name, "DISABLE TRIGGER USER")
    for name, key, _ in keys:
        _alter(name, f"DROP CONSTRAINT {Identifier(key).as_string()}")
    yield
    # Before security is forced, which would have the keys checked against no rows.
    for name, key, definition in keys:
        _alter(name, f"ADD CONSTRAINT {Identifier(key).as_string()} {definition}")
    for name in names:
        _alter(name, "ENABLE TRIGGER USER")
    for name in forced:
        _alter(name, "FORCE ROW LEVEL SECURITY")


def _alter(table: str, change: str) -> None:
    run(f"ALTER TABLE {Identifier(table).as_string()} {change}")
