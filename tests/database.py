"""A pytest plugin that gives each test process a temporary database."""

import os
import secrets
import tempfile
from pathlib import Path
from urllib.parse import quote, urlencode

import pytest
from django.conf import settings
from django.db import connection
from django.db.models.signals import post_migrate
from django.dispatch import receiver

from invup.runtime import environment, preflight
from invup.runtime.embedded import EmbeddedDatabase


def command_environment():
    """For a command in a process of its own, on the test's database."""
    database = connection.settings_dict
    options = {key: database[key.upper()] for key in ("host", "port", "password") if database[key.upper()]}
    url = f"postgresql://{database['USER']}@/{database['NAME']}?{urlencode(options, quote_via=quote)}"
    return os.environ | {"DATABASE_URL": url, "INVUP_SECRET_KEY": settings.SECRET_KEY}


@pytest.fixture(scope="session")
def temporary_cluster():
    with (
        tempfile.TemporaryDirectory(prefix="invup-test-") as home,
        EmbeddedDatabase(Path(home), durable=False) as database,
    ):
        yield database.cluster


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request):
    url = os.environ.get("INVUP_TEST_DATABASE_URL") or request.getfixturevalue("temporary_cluster").url()
    # Tests of tenancy would prove nothing as a role that bypasses row-level security.
    preflight.check(preflight.describe(url))
    database = settings.DATABASES["default"]
    database.update(environment.database(url))
    database.setdefault("TEST", {})["NAME"] = f"test_invup_{secrets.token_hex(6)}"


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """A connection that another thread left open would keep the test database from being dropped."""
    yield
    with django_db_blocker.unblock(), connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE datname = current_database() AND usename = current_user AND pid <> pg_backend_pid()"
        )


@receiver(post_migrate)
def empty_the_job_queue(sender, **details):
    """Django signals this after a test that commits, having emptied only the tables that it manages."""
    if sender.label == "procrastinate":
        with connection.cursor() as cursor:
            cursor.execute("TRUNCATE procrastinate_workers, procrastinate_jobs CASCADE")
