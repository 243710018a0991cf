import os
import socket
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.db import connections

from invup.runtime import environment, listening
from invup.runtime.console import progress
from invup.runtime.supervisor import GRACE_SECONDS, SupervisingCommand, Supervisor

THREADS_PER_WORKER = 4


class Command(SupervisingCommand):
    help = "Serve Invup until stopped."

    def add_arguments(self, parser: ArgumentParser) -> None:
        listening.add_arguments(parser)
        parser.add_argument("--demo", action="store_true", help="add a demo firm and print how to sign in")

    def handle(self, *, host: str, port: int, demo: bool, **options: Any) -> None:
        if demo:
            listening.bind(host, port).close()  # Report a taken port before the slow part.
            call_command("create_demo")
            self.stdout.flush()
        connections.close_all()
        try:
            with listening.bind(host, port) as listener, Supervisor() as children:
                children.start("web server", "gunicorn", _web_server(listener), sockets=[listener.fileno()])
                while not listening.is_healthy(listener):
                    self.watch(children, seconds=0.1)
                self.start_worker(children)
                self._announce()
                while True:
                    self.watch(children, seconds=1)
        except SystemExit:  # A signal: the usual way for a server to end, and no failure.
            return

    def _announce(self) -> None:
        if self.embedded:
            self.embedded.note_address(settings.BASE_URL)
            progress(f"Data is kept in {self.embedded.home}")
        if "*" in settings.ALLOWED_HOSTS:
            progress("Set INVUP_BASE_URL to the address that people use, so that links lead there.")
        if not settings.SIGNUP_OPEN:
            progress("Sign-up is closed. Add a firm with `invup create-firm`, or set INVUP_SIGNUP=on.")
        self.stdout.write(f"Invup is ready at {settings.BASE_URL}")
        self.stdout.flush()


def _web_server(listener: socket.socket) -> list[str]:
    workers = environment.number("INVUP_WORKERS", default=min(os.cpu_count() or 1, 4), least=1)
    return [
        f"--bind=fd://{listener.fileno()}",
        "--worker-class=gthread",
        f"--workers={workers}",
        f"--threads={THREADS_PER_WORKER}",
        f"--graceful-timeout={GRACE_SECONDS}",
        "--limit-request-line=8190",
        "--log-level=warning",
        "--no-control-socket",
        "--preload",
        "invup.wsgi",
    ]
