"""Refuses a database server on which Invup would be unsafe or would fail half-way."""

from dataclasses import dataclass

import psycopg
from psycopg.rows import class_row

from invup.runtime.console import StartupError

OLDEST_VERSION = 15
SET_UP_SQL = """\
  CREATE ROLE invup_app LOGIN PASSWORD 'choose one' NOSUPERUSER NOBYPASSRLS;
  CREATE DATABASE invup_app OWNER invup_app ENCODING 'UTF8' TEMPLATE template0;"""


@dataclass(frozen=True)
class Server:
    version: int
    encoding: str
    database: str
    role: str
    is_superuser: bool
    bypasses_policies: bool
    may_create_tables: bool


def describe(url: str) -> Server:
    try:
        with psycopg.connect(url, connect_timeout=10, client_encoding="UTF8") as connection:
            cursor = connection.cursor(row_factory=class_row(Server))
            [server] = cursor.execute(
                """
                SELECT current_setting('server_version_num')::int / 10000 AS version,
                       current_setting('server_encoding') AS encoding,
                       quote_ident(current_database()) AS database,
                       quote_ident(rolname) AS role,
                       rolsuper AS is_superuser,
                       rolbypassrls AS bypasses_policies,
                       coalesce(has_schema_privilege(current_schema(), 'CREATE'), false) AS may_create_tables
                FROM pg_roles WHERE rolname = current_user
                """
            )
    except psycopg.OperationalError as error:
        reason = str(error).splitlines()[0]
        raise StartupError(f"Cannot connect to the database; check DATABASE_URL. {reason}") from error
    return server


def check(server: Server) -> None:
    if server.version < OLDEST_VERSION:
        raise StartupError(
            f"The database server is PostgreSQL {server.version}, and Invup needs {OLDEST_VERSION} or later. "
            "Upgrade it, or unset DATABASE_URL to use the embedded one."
        )
    if server.is_superuser:
        raise StartupError(
            f"The database role {server.role} is a superuser, so row-level security would not keep firms "
            f"apart. Run this, then name the new role and database in DATABASE_URL:\n{SET_UP_SQL}"
        )
    if server.bypasses_policies:
        raise StartupError(
            f"The database role {server.role} bypasses row-level security, which keeps firms apart. "
            f"Run this as a superuser:\n  ALTER ROLE {server.role} NOBYPASSRLS;"
        )
    if server.encoding != "UTF8":
        raise StartupError(
            f"The database {server.database} is encoded in {server.encoding}, and Invup needs UTF8. "
            f"Run this, then name the new role and database in DATABASE_URL:\n{SET_UP_SQL}"
        )
    if not server.may_create_tables:
        raise StartupError(
            f"The database role {server.role} may not create tables. Run this as a superuser:\n"
            f"  ALTER DATABASE {server.database} OWNER TO {server.role};"
        )
