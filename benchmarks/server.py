"""A real `invup serve` to measure or to break, and a client for it."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPResponse
from pathlib import Path
from typing import IO, Any

INVUP = [sys.executable, str(Path(__file__).parent.parent / "manage.py")]
LOST = (OSError, HTTPException)


def invup(environment: Mapping[str, str], *arguments: str) -> str:
    command = [*INVUP, *arguments]
    return subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


class Connection:
    def __init__(self, port: int, headers: Mapping[str, str] | None = None) -> None:
        self.http, self.headers = HTTPConnection("127.0.0.1", port, timeout=900), dict(headers or {})
        self.used_at = 0.0

    def open(self, method: str, path: str, body: str | None = None, **headers: str) -> HTTPResponse:
        # The server hangs up on an idle connection after two seconds.
        if time.monotonic() - self.used_at > 1.5:
            self.http.close()
        self.used_at = time.monotonic()
        try:
            self.http.request(method, path, body and body.encode(), self.headers | headers)
            return self.http.getresponse()
        except LOST:
            self.http.close()
            raise

    def api(self, method: str, path: str, body: Any = None, **headers: str) -> tuple[int, Any]:
        headers["Content-Type"] = "application/json"
        response = self.open(method, f"/api/v1/{path}", None if body is None else json.dumps(body), **headers)
        content = response.read()
        return response.status, json.loads(content) if content.startswith(b"{") else content


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    port: int

    def wait_until_healthy(self, seconds: float = 180) -> None:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline and self.process.poll() is None:
            with suppress(*LOST):
                if Connection(self.port).open("GET", "/healthz").status == 200:
                    return
            time.sleep(0.1)
        raise RuntimeError("The server did not become healthy.")

    def web_processes(self) -> list[int]:
        [master] = [pid for pid in _children(self.process.pid) if b"gunicorn" in _read(pid, "cmdline")]
        return _children(master)

    def peak_megabytes(self) -> int:
        """Of the largest web process, since `reset_peaks`."""
        statuses = (_read(pid, "status") for pid in self.web_processes())
        return max(int(status.split(b"VmHWM:")[1].split()[0]) for status in statuses) // 1024

    def reset_peaks(self) -> None:
        for pid in self.web_processes():
            Path(f"/proc/{pid}/clear_refs").write_text("5")


@contextmanager
def serving(environment: Mapping[str, str], log: IO[bytes] | None = None) -> Iterator[Server]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [*INVUP, "serve", "--port", str(port)]
    with subprocess.Popen(command, env=environment, stdout=log or sys.stderr, stderr=log) as process:
        try:
            server = Server(process, port)
            server.wait_until_healthy()
            yield server
        finally:
            process.terminate()


def environment_for(home: Path, database_url: str = "") -> dict[str, str]:
    """Never the caller's own installation."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("INVUP_")}
    return kept | {"INVUP_HOME": str(home), "DATABASE_URL": database_url}


def _children(pid: int) -> list[int]:
    stats = ((int(path.name), _read(int(path.name), "stat")) for path in Path("/proc").glob("[0-9]*"))
    return [child for child, stat in stats if stat and int(stat.rpartition(b")")[2].split()[1]) == pid]


def _read(pid: int, name: str) -> bytes:
    try:
        return Path(f"/proc/{pid}/{name}").read_bytes()
    except OSError:
        return b""
