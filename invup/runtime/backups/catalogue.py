"""What the database holds, by its own account: the models may be of another version than its tables."""

from dataclasses import dataclass
from typing import Any

from django.db import connection
from psycopg.sql import SQL, Composable, Identifier

# An extension makes its own tables again.
_OURS = """
    relnamespace = current_schema()::regnamespace AND NOT EXISTS (
        SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = pg_class.oid AND deptype = 'e'
    )
"""
# Text that reads the same on any server, and no time limit of the operator's on a long copy.
_COPY_SETTINGS = """
    SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL extra_float_digits = 3;
    SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0
"""


@dataclass(frozen=True)
class Relation:
    name: str
    columns: list[str]
    has_policies: bool
    forces_policies: bool


def run(statement: str | Composable) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement if isinstance(statement, str) else statement.as_string())
        return cursor.fetchall() if cursor.description else []


def prepare_to_copy() -> None:
    run(_COPY_SETTINGS)


def listed(names: list[str]) -> Composable:
    return SQL(", ").join(map(Identifier, names))


def tables() -> dict[str, Relation]:
    rows = run(
        f"""
        SELECT relname, ARRAY(
            SELECT attname::text FROM pg_attribute
            WHERE attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
            ORDER BY attnum
        ), relrowsecurity, relforcerowsecurity
        FROM pg_class WHERE relkind = 'r' AND {_OURS} ORDER BY relname
        """
    )
    return {row[0]: Relation(*row) for row in rows}


def sequences() -> list[str]:
    return [name for (name,) in run(f"SELECT relname FROM pg_class WHERE relkind = 'S' AND {_OURS}")]


def foreign_keys() -> list[tuple[str, str, str]]:
    """The table, name and definition of each."""
    return run(
        f"""
        SELECT relname, conname, pg_get_constraintdef(pg_constraint.oid)
        FROM pg_constraint JOIN pg_class ON pg_class.oid = conrelid WHERE contype = 'f' AND {_OURS}
        """
    )


def holds_data() -> bool:
    """Before the first account or firm, there is only what a first start makes by itself."""
    return any(
        run(SQL("SELECT 1 FROM {} LIMIT 1").format(Identifier(name)))
        for name in tables().keys() & {"invup_user", "invup_firm"}
    )
