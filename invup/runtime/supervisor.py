"""Child processes that live exactly as long as `serve` or `worker` does."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import Self

from django.conf import settings
from django.core.management import BaseCommand

from invup.runtime.console import StartupError, progress
from invup.runtime.embedded import EmbeddedDatabase

GRACE_SECONDS = 10
SECONDS_BETWEEN_STARTS = 5
PR_SET_PDEATHSIG = 1


class Supervisor:
    def __init__(self) -> None:
        self._children: dict[str, subprocess.Popen[bytes]] = {}
        self._kept: dict[str, tuple[str, float]] = {}

    def __enter__(self) -> Self:
        return self

    def start(self, name: str, module: str, arguments: Sequence[str], *, sockets: Sequence[int] = ()) -> None:
        self._children[name] = subprocess.Popen(
            [sys.executable, "-m", module, *arguments],
            # Python and gunicorn import from the current folder, which must not be the operator's.
            cwd=settings.PACKAGE_DIR.parent,
            # Otherwise each thread keeps the memory of its largest request to itself.
            env={"MALLOC_ARENA_MAX": "1", **os.environ},
            stdin=subprocess.DEVNULL,
            pass_fds=sockets,
            start_new_session=True,
            preexec_fn=_stop_with_parent if sys.platform == "linux" else None,
        )

    def keep_running(self, name: str, module: str) -> None:
        """Start a child, and start it again whenever it ends."""
        self._kept[name] = (module, time.monotonic())
        self.start(name, module, [])

    def check(self) -> None:
        """Unless it is kept running, a part's death fails the whole, so that a service manager notices."""
        for name, child in self._children.items():
            if child.poll() is None:
                continue
            if name not in self._kept:
                raise StartupError(f"The {name} stopped unexpectedly, with status {child.returncode}.")
            module, started = self._kept[name]
            if time.monotonic() - started >= SECONDS_BETWEEN_STARTS:
                progress(f"The {name} stopped, with status {child.returncode}. Starting it again.")
                self.keep_running(name, module)

    def __exit__(self, *exception: object) -> None:
        for child in self._children.values():
            child.terminate()
        deadline = time.monotonic() + GRACE_SECONDS + 2
        for child in self._children.values():
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(deadline - time.monotonic())
            # The whole group, as a child that was killed leaves its own children behind.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()


class SupervisingCommand(BaseCommand):
    """A command that looks after its children, and the embedded database, until it is stopped."""

    def __init__(self, embedded: EmbeddedDatabase | None = None) -> None:
        super().__init__()
        self.embedded = embedded

    def start_worker(self, children: Supervisor) -> None:
        children.keep_running("worker", "invup.jobs.worker")

    def watch(self, children: Supervisor, *, seconds: float) -> None:
        time.sleep(seconds)
        if self.embedded:
            self.embedded.revive()
        children.check()


def _stop_with_parent() -> None:
    """Otherwise a killed `serve` would leave its port taken."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM))
