"""The version of a database, or of a backup, is the set of migrations that it has had."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def applied() -> list[str]:
    return sorted(f"{app}.{name}" for app, name in MigrationRecorder(connection).applied_migrations())


def unknown(migrations: Collection[str]) -> list[str]:
    """Those that only a newer Invup can have applied."""
    on_disk = MigrationLoader(None).disk_migrations
    known = [*on_disk, *(key for migration in on_disk.values() for key in migration.replaces)]
    return sorted(set(migrations) - {f"{app}.{name}" for app, name in known})


def is_behind() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def apply_only(migrations: Collection[str]) -> None:
    executor = MigrationExecutor(connection)
    latest = executor.loader.graph.leaf_nodes()
    executor.migrate(latest, [step for step in executor.migration_plan(latest) if str(step[0]) in migrations])
