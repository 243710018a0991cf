"""One embedded PostgreSQL data folder: create it, start its server, stop it."""

import contextlib
import hashlib
import os
import shutil
import signal
import stat
import subprocess
import threading
import time
from pathlib import Path
from urllib.parse import quote

import psycopg

from invup.runtime import binaries
from invup.runtime.console import StartupError, progress

SOCKET_NAME = ".s.PGSQL.5432"
LONGEST_SOCKET_PATH = 103  # bytes; macOS allows this many and Linux 107
LARGEST_LOG = 5_000_000  # bytes
RECOVERY_SECONDS = 300
RETRY_SECONDS = 10


class Cluster:
    """Callers take turns to start and stop it; `embedded.EmbeddedDatabase` sees to that."""

    def __init__(self, home: Path, *, durable: bool = True) -> None:
        self.data = home / "postgres"
        self.log = home / "postgres.log"
        self.durable = durable
        self.account = binaries.server_account(self.data)
        self.owner = self.account.pw_uid if self.account else os.geteuid()
        self.sockets = self.data
        if len(os.fsencode(self.data / SOCKET_NAME)) > LONGEST_SOCKET_PATH or "," in str(self.data):
            # libpq would read a comma as a list of hosts. TMPDIR may itself be too long.
            digest = hashlib.sha256(os.fsencode(self.data)).hexdigest()[:16]
            self.sockets = Path("/tmp") / f"invup-{self.owner}-{digest}"
        self._process: subprocess.Popen[bytes] | None = None

    def url(self, user: str = "invup", database: str = "invup") -> str:
        return f"postgresql://{user}@/{database}?host={quote(str(self.sockets))}&port=5432"

    def is_running(self) -> bool:
        try:
            psycopg.connect(self.url("postgres", "postgres"), connect_timeout=10).close()
        except psycopg.OperationalError:
            return False
        return True

    def ensure_running(self) -> None:
        if not self.data.exists():
            self._create()
        self._check_version()
        if self.sockets != self.data:
            self._make_private(self.sockets)
        # A killed server's backends block a new one for a moment. Deleting its pid file
        # instead of waiting could leave two servers writing to the same data.
        give_up = time.monotonic() + RETRY_SECONDS
        while not (self.is_running() or self._start()):
            if time.monotonic() > give_up:
                raise self._failure("did not start")
            time.sleep(0.5)

    def stop(self) -> None:
        pid_file = self.data / "postmaster.pid"
        # Only a server that answers proves that the pid on file is still its own.
        if self.is_running():
            os.kill(int(pid_file.read_text().split()[0]), signal.SIGINT)
            give_up = time.monotonic() + RECOVERY_SECONDS
            while pid_file.exists() and time.monotonic() < give_up:
                time.sleep(0.02)
        if self._process:  # It may have been interrupted before it could answer.
            self._process.send_signal(signal.SIGINT)
            self._process.wait()
        if self.sockets != self.data:
            with contextlib.suppress(OSError):
                self.sockets.rmdir()

    def _create(self) -> None:
        progress(f"Creating a database in {self.data.parent}")
        # Built aside and renamed, so that an interrupted first start leaves no half-made cluster.
        staging = self.data.with_suffix(".new")
        shutil.rmtree(staging, ignore_errors=True)
        self._make_private(staging)
        options = ["--username=postgres", "--auth-local=trust", "--auth-host=reject", "--encoding=UTF8"]
        # The built-in provider folds the case of every alphabet without the system's locales.
        options += ["--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
        if self._spawn("initdb", staging, *options, *([] if self.durable else ["--no-sync"])).wait():
            raise self._failure("could not be created")
        setup = self._spawn("postgres", staging, "postgres", single_user=True)
        setup.communicate(b"CREATE ROLE invup LOGIN CREATEDB\nCREATE DATABASE invup OWNER invup\n")
        if setup.returncode:
            raise self._failure("could not be created")
        staging.rename(self.data)

    def _check_version(self) -> None:
        try:
            found = (self.data / "PG_VERSION").read_text().strip()
        except FileNotFoundError:
            raise StartupError(
                f"{self.data} is not a PostgreSQL data folder. Move it away, or set INVUP_HOME elsewhere."
            ) from None
        if found != binaries.MAJOR_VERSION:
            raise StartupError(
                f"{self.data} holds PostgreSQL {found} data, and Invup runs PostgreSQL "
                f"{binaries.MAJOR_VERSION}. Nothing was changed. Run `invup backup` with the Invup that "
                "made it, then `invup restore` with this one and a new INVUP_HOME."
            )

    def _start(self) -> bool:
        if self.account and self.data.stat().st_uid != self.account.pw_uid:
            for path in (self.data, *self.data.rglob("*")):  # Root has copied the folder here.
                os.chown(path, self.account.pw_uid, self.account.pw_gid, follow_symlinks=False)
        if self.log.exists() and self.log.stat().st_size > LARGEST_LOG:
            self.log.replace(self.log.with_suffix(".log.old"))
        sockets = self._as_seen_from_inside(self.data) if self.sockets == self.data else str(self.sockets)
        quoted = '"{}"'.format(sockets.replace('"', '""'))
        options = ["--listen_addresses=", f"--unix_socket_directories={quoted}", "--shared_buffers=256MB"]
        if not self.durable:
            options += ["--fsync=off", "--synchronous_commit=off", "--full_page_writes=off"]
        server = self._spawn("postgres", self.data, *options)
        # If it is killed and not reaped, it looks alive to the server that would replace it.
        threading.Thread(target=server.wait, daemon=True).start()
        give_up = time.monotonic() + RECOVERY_SECONDS
        while server.poll() is None and time.monotonic() < give_up:
            if self.is_running():
                return True
            time.sleep(0.02)
        return False

    def _spawn(
        self, name: str, data: Path, *options: str, single_user: bool = False
    ) -> subprocess.Popen[bytes]:
        mode = ["--single", "--exit_on_error=on"] if single_user else []
        self.log.touch(mode=0o600)  # Failed statements are logged with their values.
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [binaries.program(name), *mode, "-D", self._as_seen_from_inside(data), *options],
                cwd=data,
                env={"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"},
                stdin=subprocess.PIPE if single_user else subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                user=self.account.pw_uid if self.account else None,
                group=self.account.pw_gid if self.account else None,
                extra_groups=[] if self.account else None,
                start_new_session=True,  # Ctrl-C must not stop a server that others still use.
            )
        return self._process

    def _as_seen_from_inside(self, data: Path) -> str:
        # Root enters the folder before it drops its privileges. By this name the server needs no
        # access to the folders above, so INVUP_HOME can stay private to root.
        inside = Path("/proc/self/cwd")
        return str(inside if self.account and inside.exists() else data)

    def _make_private(self, folder: Path) -> None:
        with contextlib.suppress(FileExistsError):
            folder.mkdir(mode=0o700)
            if self.account:
                os.chown(folder, self.account.pw_uid, self.account.pw_gid)
        found = folder.lstat()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid != self.owner or found.st_mode & 0o077:
            raise StartupError(f"{folder} is not private to Invup. Remove it and start again.")

    def _failure(self, what: str) -> StartupError:
        last_lines = self.log.read_text(errors="replace").strip().splitlines()[-3:]
        return StartupError("\n".join([f"The embedded database {what}. {self.log} ends:", *last_lines]))
