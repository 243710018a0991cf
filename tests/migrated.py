"""A data folder that is migrated once and then copied, as migrating takes longer than most test runs."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import psycopg

from invup.runtime import binaries
from invup.runtime.embedded import EmbeddedDatabase

DATABASE = "migrated"
ROOT = Path(__file__).parent.parent
# The migrations, the code that they import, and the versions of the packages that bring their own.
SHAPED_BY = (
    "*/migrations/*.py",
    "invup/*/migrations/*.py",
    "invup/tenancy/*.py",
    "invup/db/money_fields.py",
    "invup/columns.py",
    "invup/schema.py",
    "uv.lock",
)


def copy_into(home, *, cache):
    """Test processes take turns, so the first migrates and the others wait for it."""
    with (cache / "lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        ready = cache / fingerprint()
        if not ready.exists():
            for outdated in cache.glob("*/"):
                shutil.rmtree(outdated)
            migrate(cache / "unfinished")
            (cache / "unfinished").rename(ready)
        shutil.copytree(ready / "postgres", home / "postgres")


def fingerprint():
    digest = hashlib.sha256(f"{binaries.program('postgres')} {os.geteuid()}".encode())
    for path in sorted(path for pattern in SHAPED_BY for path in ROOT.glob(pattern)):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def migrate(home):
    with EmbeddedDatabase(home, durable=False) as database:
        with psycopg.connect(database.cluster.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {DATABASE}")
        variables = {"DATABASE_URL": database.cluster.url(database=DATABASE), "INVUP_HOME": str(home)}
        subprocess.run(
            [sys.executable, "-m", "django", "migrate", "--settings=invup.settings", "--verbosity=0"],
            env=os.environ | variables,
            cwd=ROOT,
            check=True,
        )
