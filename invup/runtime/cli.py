"""The `invup` command: Invup's and Django's commands, on a database that is ready for them."""

import os
import signal
import sys
from contextlib import ExitStack, nullcontext
from importlib.metadata import version

import django
from django.core.management import execute_from_command_line
from django.db import OperationalError, connections

from invup.refusals import Refusal
from invup.runtime import commands, environment, listening, preflight
from invup.runtime.console import StartupError, progress
from invup.runtime.embedded import EmbeddedDatabase
from invup.runtime.garbage import collect_garbage_rarely

# These are of use on a database that a newer Invup has migrated, and change nothing by themselves.
ANY_VERSION = {"backup", "dbshell", "showmigrations"}
# These inspect the schema or change it, so they must find it as it is.
UNMIGRATED = {
    *ANY_VERSION,
    "diffsettings",
    "makemigrations",
    "migrate",
    "optimizemigration",
    "restore",
    "sqlmigrate",
    "squashmigrations",
}


def main() -> None:
    name, *arguments = sys.argv[1:] or ["help"]
    if name == "--version":
        print(version("invup"))
        return
    _unwind_on_signals()
    collect_garbage_rarely()
    try:
        _run(name, arguments)
    except (Refusal, StartupError) as refusal:
        progress(str(refusal))
        sys.exit(1)
    except OperationalError as error:
        progress(f"The database failed: {error}")
        sys.exit(1)


def _run(name: str, arguments: list[str]) -> None:
    embedded = None
    if not environment.text("DATABASE_URL"):
        embedded = EmbeddedDatabase(environment.home())
        os.environ["DATABASE_URL"] = embedded.cluster.url()
    if name == "serve":
        os.environ["INVUP_LISTEN"] = listening.address_in(arguments)
    elif embedded and name != "runserver" and not environment.text("INVUP_BASE_URL"):
        os.environ["INVUP_BASE_URL"] = embedded.served_at()
    os.environ["DJANGO_SETTINGS_MODULE"] = "invup.settings"
    django.setup()
    from invup.runtime import bootstrap, upgrade_steps
    from invup.runtime.management.commands import serve, worker

    if name in ("help", "--help", "-h"):
        if not arguments:
            print(commands.overview())
            return
        name, arguments = arguments[0], ["--help"]
    name = commands.checked_name(name, arguments)

    with ExitStack() as stack:
        if embedded:
            stack.enter_context(embedded)
        stack.callback(connections.close_all)
        preflight.check(preflight.describe(os.environ["DATABASE_URL"].strip()))
        if name not in ANY_VERSION:
            bootstrap.refuse_newer_database()
        backups = embedded.home / "backups" if embedded else None
        if name not in UNMIGRATED:
            bootstrap.migrate_if_needed(backups)
            bootstrap.load_secret_key()
        if supervising := {"serve": serve.Command, "worker": worker.Command}.get(name):
            supervising(embedded).run_from_argv(["invup", name, *arguments])
            return
        with bootstrap.migration_turn(backups) if name == "migrate" else nullcontext():
            execute_from_command_line(["invup", name, *arguments])
            if name == "migrate" and not {"--plan", "--check"} & {*arguments}:
                upgrade_steps.finish()


def _unwind_on_signals() -> None:
    """Leave through every `finally`, so that whatever was started is stopped."""
    stops = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        stops.append(signal.SIGHUP)

    def leave(number: int, frame: object) -> None:
        for stop in stops:
            signal.signal(stop, lambda *_: None)  # A second Ctrl-C would cut the clean-up short.
        sys.exit(128 + number)

    for stop in stops:
        signal.signal(stop, leave)
