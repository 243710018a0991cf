import os
import signal
import stat
import tempfile
from pathlib import Path

import psycopg
import pytest

from invup.runtime import binaries
from invup.runtime.console import StartupError
from invup.runtime.embedded import EmbeddedDatabase


def test_the_server_runs_while_anyone_uses_it_and_survives_being_killed(tmp_path):
    tmp_path.chmod(0o700)
    home = tmp_path / ("too long, for a socket " * 5)
    first, second = EmbeddedDatabase(home, durable=False), EmbeddedDatabase(home, durable=False)
    first.__enter__()
    with second:
        first.__exit__()
        with psycopg.connect(second.cluster.url(), autocommit=True) as connection:
            connection.execute("SET synchronous_commit = on")
            connection.execute("CREATE TABLE kept AS SELECT upper('été') AS word")

        os.kill(int((home / "postgres/postmaster.pid").read_text().split()[0]), signal.SIGKILL)
        second.revive()
        with psycopg.connect(second.cluster.url()) as connection:
            assert connection.execute("SELECT word FROM kept").fetchall() == [("ÉTÉ",)]
        private = (tmp_path, home, second.cluster.sockets)
        assert [stat.S_IMODE(folder.stat().st_mode) for folder in private] == [0o700] * 3
    assert not second.cluster.is_running()
    assert not (home / "postgres/postmaster.pid").exists()


def test_data_of_another_version_is_refused(tmp_path):
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres/PG_VERSION").write_text("16\n")
    with pytest.raises(StartupError, match="holds PostgreSQL 16 data"), EmbeddedDatabase(tmp_path):
        pass
    assert [path.read_text() for path in (tmp_path / "postgres").iterdir()] == ["16\n"]


def test_a_home_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StartupError, match="Set INVUP_HOME"), EmbeddedDatabase(tmp_path / "file"):
        pass


@pytest.mark.parametrize(("version", "is_used"), [("18.2", True), ("15.9", False), ("180.1", False)])
def test_an_installed_postgresql_comes_first_if_it_is_our_version(version, is_used, monkeypatch):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        for path in (folder / "postgres", folder / "initdb"):
            path.write_text(f"#!/bin/sh\necho 'postgres (PostgreSQL) {version}'\n")
            path.chmod(0o755)
        folder.chmod(0o755)
        monkeypatch.setenv("PATH", name)

        assert (binaries.program("initdb") == folder / "initdb") is is_used
        assert binaries.program("initdb").exists()
