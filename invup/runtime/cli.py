"""The `invup` command: Django's commands, on a database that is ready for them."""

import os
import signal
import sys
from contextlib import ExitStack

import django
from django.core.management import execute_from_command_line

from invup.runtime import environment, preflight
from invup.runtime.console import StartupError, progress
from invup.runtime.embedded import EmbeddedDatabase

UNMIGRATED = {"makemigrations", "migrate", "showmigrations", "sqlmigrate", "dbshell", "check", "help"}


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "invup.settings"
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    command, *arguments = sys.argv[1:] or ["help"]
    command = command.replace("-", "_")
    try:
        with ExitStack() as stack:
            if not environment.text("DATABASE_URL"):
                embedded = stack.enter_context(EmbeddedDatabase(environment.home()))
                os.environ["DATABASE_URL"] = embedded.cluster.url()
            preflight.check(preflight.describe(environment.text("DATABASE_URL")))
            django.setup()
            from invup.runtime import bootstrap

            if command not in UNMIGRATED:
                bootstrap.migrate_if_needed()
                bootstrap.load_secret_key()
            execute_from_command_line(["invup", command, *arguments])
    except StartupError as error:
        progress(str(error))
        sys.exit(1)
