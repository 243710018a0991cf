from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from invup.runtime import environment
from invup.runtime.backups.taking import back_up
from invup.runtime.bootstrap import migration_lock
from invup.runtime.console import progress


class Command(BaseCommand):
    help = "Write the whole installation to one file. Invup may be serving."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="such as invup.zip; one that exists is replaced")

    def handle(self, *, file: Path, **options: Any) -> None:
        with migration_lock():
            manifest = back_up(file)
        self.stdout.write(f"Backed up {manifest.contents} to {file}")
        if environment.text("INVUP_SECRET_KEY"):
            progress("INVUP_SECRET_KEY is not in the backup. Keep it too: two-factor sign-in needs it.")
