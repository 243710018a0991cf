"""The embedded database, shared by every Invup process that has the same home."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from invup.runtime.cluster import Cluster
from invup.runtime.console import StartupError, progress


class EmbeddedDatabase:
    """The first process in starts the server, and the last one out stops it.

    Each user holds a shared lock on one file. The kernel releases a killed process's lock,
    so the count of users is never wrong.
    """

    def __init__(self, home: Path, *, durable: bool = True) -> None:
        self.home = home
        self.cluster = Cluster(home, durable=durable)

    def __enter__(self) -> Self:
        try:
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._users = (self.home / "users.lock").open("a")
        except OSError as error:
            raise StartupError(
                f"Cannot keep data in {self.home}: {error.strerror}. "
                "Set INVUP_HOME to a folder that you can write to."
            ) from error
        try:
            with self._turn():
                fcntl.flock(self._users, fcntl.LOCK_SH)
                self.cluster.ensure_running()
        except BaseException as error:
            self.__exit__()
            if isinstance(error, OSError):
                raise StartupError(f"Cannot start the embedded database: {error}") from error
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        with self._turn(), self._users:
            try:
                fcntl.flock(self._users, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return
            self.cluster.stop()

    def revive(self) -> None:
        """Start the server again if it has died."""
        if not self.cluster.is_running():
            progress("The embedded database has stopped. Starting it again.")
            with self._turn():
                self.cluster.ensure_running()

    def note_address(self, base_url: str) -> None:
        (self.home / "address").write_text(base_url)

    def served_at(self) -> str:
        """The last `serve`'s base URL, if any, for the links that other commands print."""
        try:
            return (self.home / "address").read_text()
        except OSError:
            return ""

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with (self.home / "control.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
