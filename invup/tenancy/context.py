"""Tells PostgreSQL whose rows the current transaction may see."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from django.db import connection, transaction

FIRM_SETTING = "invup.firm_id"
USER_SETTING = "invup.user_id"


def inside_firm(firm_id: int) -> AbstractContextManager[None]:
    """An atomic block that sees and writes this firm's rows only. Outside one, firm tables look empty."""
    return _atomic_with(FIRM_SETTING, firm_id)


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


def as_user(user_id: int) -> AbstractContextManager[None]:
    """An atomic block that can read this account's memberships, in every firm."""
    return _atomic_with(USER_SETTING, user_id)


@contextmanager
def _atomic_with(setting: str, value: int) -> Iterator[None]:
    nested = connection.in_atomic_block
    with transaction.atomic():
        previous = _swap(setting, str(value))
        yield
        # A local setting outlives a released savepoint. A rollback restores it by itself.
        if nested and not connection.needs_rollback:
            _swap(setting, previous)


def _swap(setting: str, value: str) -> str:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT current_setting(%s, true), set_config(%s, %s, true)", [setting, setting, value]
        )
        return cursor.fetchone()[0] or ""
