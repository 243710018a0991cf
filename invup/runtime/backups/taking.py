"""Copies the whole installation from one snapshot, as the app's own role, while others go on writing."""

from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from django.db import connection, transaction
from django.utils import timezone
from psycopg.sql import SQL, Composable, Identifier

from invup.refusals import Refusal
from invup.runtime import versions
from invup.runtime.backups import archive, catalogue
from invup.runtime.backups.archive import Manifest
from invup.runtime.backups.catalogue import Relation, listed, run
from invup.tenancy.context import FIRM_SETTING

UPGRADE_BACKUPS_KEPT = 3


def back_up(path: Path) -> Manifest:
    """The caller holds the migration lock, so that no table changes shape meanwhile."""
    with transaction.atomic(durable=True):
        run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        catalogue.prepare_to_copy()
        if not catalogue.holds_data():
            raise Refusal(
                "This database has no account and no firm, so there is nothing to back up. "
                "Check INVUP_HOME and DATABASE_URL."
            )
        manifest = Manifest(
            version("invup"), timezone.now().isoformat(timespec="seconds"), versions.applied()
        )
        firm_ids = [firm_id for (firm_id,) in run("SELECT id FROM invup_firm ORDER BY id")]
        with archive.writing(path, manifest) as backup:
            for table in catalogue.tables().values():
                backup.add(table.name, table.columns, _rows_of(table, firm_ids))
            # Policies hide rows without an error, from a count too. But every firm has an owner.
            if manifest.tables["invup_member"].rows < len(firm_ids):
                raise Refusal("Row-level security hid the firms' rows, so no backup was written.")
            # Not the highest id: that of a deleted row may still be in the audit log, or in a link.
            for name in catalogue.sequences():
                query = SQL("SELECT last_value + is_called::int FROM {}").format(Identifier(name))
                [(manifest.sequences[name],)] = run(query)
    return manifest


def back_up_before_upgrade(folder: Path) -> Path:
    """Named after the schema, so that an upgrade that fails at every restart pushes no other backup out."""
    path = folder / f"before-upgrade-{len(versions.applied()):04}.zip"
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise Refusal(f"Cannot keep backups in {folder}: {error.strerror}.") from error
    back_up(path)
    others = sorted(set(folder.glob("before-upgrade-*.zip")) - {path}, key=lambda old: -old.stat().st_mtime)
    for old in others[UPGRADE_BACKUPS_KEPT - 1 :]:
        old.unlink()
    return path


def _rows_of(table: Relation, firm_ids: list[int]) -> Iterator[bytes]:
    query = SQL("SELECT {} FROM {}").format(listed(table.columns), Identifier(table.name))
    if not table.has_policies:
        yield from _copy(query)
        return
    for firm_id in firm_ids:
        run(SQL("SELECT set_config({}, {}, true)").format(FIRM_SETTING, str(firm_id)))
        yield from _copy(SQL("{} WHERE firm_id = {}").format(query, firm_id))


def _copy(query: Composable) -> Iterator[bytes]:
    chunk = bytearray()
    with (
        connection.wrap_database_errors,
        connection.cursor() as cursor,
        cursor.copy(SQL("COPY ({}) TO STDOUT").format(query)) as rows,
    ):
        for row in rows:
            chunk += row
            if len(chunk) >= archive.CHUNK_BYTES:
                yield bytes(chunk)
                chunk.clear()
    yield bytes(chunk)
