from dataclasses import replace

import psycopg
import pytest

from invup.runtime import preflight
from invup.runtime.console import StartupError


def refusal_of(url):
    with pytest.raises(StartupError) as refusal:
        preflight.check(preflight.describe(url))
    return str(refusal.value)


def follow_advice(message, superuser):
    for statement in message.splitlines()[1:]:
        superuser.execute(statement)


@pytest.fixture
def superuser(temporary_cluster):
    with psycopg.connect(temporary_cluster.url("postgres", "postgres"), autocommit=True) as connection:
        yield connection


def test_a_superuser_is_refused_with_sql_that_works(temporary_cluster, superuser):
    message = refusal_of(temporary_cluster.url("postgres"))
    assert "is a superuser" in message
    follow_advice(message, superuser)
    preflight.check(preflight.describe(temporary_cluster.url("invup_app", "invup_app")))


def test_an_unfit_role_is_refused_until_its_sql_is_run(temporary_cluster, superuser):
    superuser.execute('CREATE ROLE "Odd" LOGIN BYPASSRLS')
    superuser.execute("CREATE DATABASE odd")
    url = temporary_cluster.url("Odd", "odd")
    for problem in ("bypasses row-level security", "may not create tables"):
        message = refusal_of(url)
        assert problem in message
        follow_advice(message, superuser)
    preflight.check(preflight.describe(url))


@pytest.mark.parametrize(
    ("difference", "message"),
    [({"version": 14}, "needs 15 or later"), ({"encoding": "LATIN1"}, "needs UTF8")],
)
def test_an_unfit_server_is_refused(temporary_cluster, difference, message):
    server = preflight.describe(temporary_cluster.url())
    assert server.version == 18
    with pytest.raises(StartupError, match=message):
        preflight.check(replace(server, **difference))


def test_a_missing_database_is_named(temporary_cluster):
    assert '"absent" does not exist' in refusal_of(temporary_cluster.url(database="absent"))
