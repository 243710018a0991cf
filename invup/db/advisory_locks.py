"""Locks on things that have no row to lock. They last until the transaction ends."""

from collections.abc import Iterable
from zlib import crc32

from django.db import connection


def acquire(subject: str, ids: Iterable[int], *, shared: bool = False) -> None:
    """Always in id order, so that two who want the same ones queue rather than deadlock."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT {function}(%s::integer, id) FROM unnest(%s::integer[]) AS id",
            [crc32(subject.encode()) >> 1, sorted({pk % 2**31 for pk in ids})],
        )


def sql_to_acquire(subject: str, column: str, *, shared: bool = False) -> str:
    """The call with which a trigger takes the lock that `acquire` does."""
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    return f"{function}({crc32(subject.encode()) >> 1}, mod({column}, {2**31})::integer)"


def held(subject: str) -> list[int]:
    """The ids that any transaction holds at this moment."""
    with connection.cursor() as cursor:
        cursor.execute(
            """
            SELECT objid::bigint FROM pg_locks JOIN pg_database ON pg_database.oid = database
            WHERE datname = current_database() AND locktype = 'advisory' AND objsubid = 2
                AND classid::bigint = %s AND granted
            """,
            [crc32(subject.encode()) >> 1],
        )
        return [pk for (pk,) in cursor.fetchall()]
