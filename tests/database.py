"""A pytest plugin that gives each test process a temporary database."""

import os
import secrets
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock
from urllib.parse import quote, urlencode

import psycopg
import pytest
from django.conf import settings
from django.db import connection
from django.db.models.signals import post_migrate
from django.dispatch import receiver
from django.test import TransactionTestCase
from django.test.utils import setup_databases, teardown_databases

from invup.runtime import environment, preflight
from invup.runtime.embedded import EmbeddedDatabase
from tests import migrated

FILLED_BY_MIGRATING = ("django_migrations", "django_content_type", "auth_permission")


def command_environment():
    """For a command in a process of its own, on the test's database."""
    database = connection.settings_dict
    options = {key: database[key.upper()] for key in ("host", "port", "password") if database[key.upper()]}
    url = f"postgresql://{database['USER']}@/{database['NAME']}?{urlencode(options, quote_via=quote)}"
    return os.environ | {"DATABASE_URL": url, "INVUP_SECRET_KEY": settings.SECRET_KEY}


@pytest.fixture(scope="session")
def temporary_cluster(pytestconfig):
    with tempfile.TemporaryDirectory(prefix="invup-test-") as home:
        migrated.copy_into(Path(home), cache=pytestconfig.cache.mkdir("migrated"))
        with EmbeddedDatabase(Path(home), durable=False) as database:
            yield database.cluster


@pytest.fixture(scope="session")
def django_db_setup(request, django_test_environment):
    url = os.environ.get("INVUP_TEST_DATABASE_URL")
    cluster = None if url else request.getfixturevalue("temporary_cluster")
    url = url or cluster.url(database=migrated.DATABASE)
    # Tests of tenancy would prove nothing as a role that bypasses row-level security.
    preflight.check(preflight.describe(url))
    settings.DATABASES["default"].update(environment.database(url))
    with emptied_quickly(cluster) if cluster else new_database(request.getfixturevalue("django_db_blocker")):
        yield


@contextmanager
def new_database(blocker):
    """On a server that is not ours alone."""
    settings.DATABASES["default"].setdefault("TEST", {})["NAME"] = f"test_invup_{secrets.token_hex(6)}"
    with blocker.unblock():
        made = setup_databases(verbosity=0, interactive=False, serialized_aliases=())
    yield
    with blocker.unblock():
        # A connection that another thread left open would keep the database from being dropped.
        connection.cursor().execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND usename = current_user AND pid <> pg_backend_pid()"
        )
        teardown_databases(made, verbosity=0)


@contextmanager
def emptied_quickly(cluster):
    """After a test that commits, deleting its few rows is much faster than Django's truncating."""
    with psycopg.connect(cluster.url("postgres", migrated.DATABASE), autocommit=True) as superuser:
        superuser.execute("SET session_replication_role = replica")  # Turns off keys and triggers.
        tables = superuser.execute(
            "SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> ALL (%s)",
            [list(FILLED_BY_MIGRATING)],
        )
        statements = ";".join(f'DELETE FROM "{name}"' for (name,) in tables)

        def empty(test):
            superuser.execute(statements)

        with mock.patch.object(TransactionTestCase, "_fixture_teardown", empty):
            yield


@receiver(post_migrate)
def empty_the_job_queue(sender, **details):
    """On another server, Django signals this after a test that commits and leaves the queue as it is."""
    if sender.label == "procrastinate":
        with connection.cursor() as cursor:
            cursor.execute("TRUNCATE procrastinate_workers, procrastinate_jobs CASCADE")
