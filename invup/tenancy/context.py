"""Tells PostgreSQL whose rows the current transaction may see."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from invup.currencies import using_decimals

FIRM_SETTING = "invup.firm_id"
USER_SETTING = "invup.user_id"
_FIRMS_DECIMALS = "SELECT currency_decimals::text FROM invup_firm WHERE id = %(value)s::bigint"


@contextmanager
def inside_firm(firm_id: int) -> Iterator[None]:
    """An atomic block that sees and writes this firm's rows only, and rounds to its currencies' decimals.

    Outside one, firm tables look empty.
    """
    with (
        _atomic_with(FIRM_SETTING, firm_id, also=_FIRMS_DECIMALS) as decimals,
        using_decimals(json.loads(decimals) if decimals else None),
    ):
        yield


@contextmanager
def snapshot_of_firm(firm_id: int) -> Iterator[None]:
    """Like `inside_firm`, but as the outermost block it shows every query the same moment."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        with inside_firm(firm_id):
            yield


@contextmanager
def as_user(user_id: int) -> Iterator[None]:
    """An atomic block that can read this account's memberships, in every firm."""
    with _atomic_with(USER_SETTING, user_id):
        yield


@contextmanager
def _atomic_with(setting: str, value: int, also: str = "NULL") -> Iterator[str | None]:
    """Yields the result of the query `also`, which shares the setting's round trip."""
    nested = connection.in_atomic_block
    with transaction.atomic():
        previous, result = _swap(setting, str(value), also)
        yield result
        # A local setting outlives a released savepoint. A rollback restores it by itself.
        if nested and not connection.needs_rollback:
            _swap(setting, previous)


def _swap(setting: str, value: str, also: str = "NULL") -> tuple[str, str | None]:
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT current_setting(%(name)s, true), set_config(%(name)s, %(value)s, true), ({also})",
            {"name": setting, "value": value},
        )
        previous, _, result = cursor.fetchone()
        return previous or "", result
