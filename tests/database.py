"""A pytest plugin that gives each test process a temporary database."""

import os
import secrets
import tempfile
from pathlib import Path

import pytest
from django.conf import settings

from invup.runtime import environment, preflight
from invup.runtime.embedded import EmbeddedDatabase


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
