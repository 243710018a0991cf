"""Child processes that live exactly as long as `serve` does."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Self

from django.conf import settings

from invup.runtime.console import StartupError

GRACE_SECONDS = 10
PR_SET_PDEATHSIG = 1


class Supervisor:
    def __init__(self) -> None:
        self._children: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        return self

    def start(self, name: str, module: str, arguments: Sequence[str], *, sockets: Sequence[int] = ()) -> None:
        self._children[name] = subprocess.Popen(
            [sys.executable, "-m", module, *arguments],
            # Python and gunicorn import from the current folder, which must not be the operator's.
            cwd=settings.PACKAGE_DIR.parent,
            stdin=subprocess.DEVNULL,
            pass_fds=sockets,
            start_new_session=True,
            preexec_fn=_stop_with_parent if sys.platform == "linux" else None,
        )

    def check(self) -> None:
        """Fail as a whole when a part has died, so that a service manager notices."""
        for name, child in self._children.items():
            if child.poll() is not None:
                raise StartupError(f"The {name} stopped unexpectedly, with status {child.returncode}.")

    def __exit__(self, *exception: object) -> None:
        for child in self._children.values():
            child.terminate()
        for child in self._children.values():
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(GRACE_SECONDS + 2)
            # The whole group, as a child that was killed leaves its own children behind.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()


def _stop_with_parent() -> None:
    """Otherwise a killed `serve` would leave its port taken."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(signal.SIGTERM))
