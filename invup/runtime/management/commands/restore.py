from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from invup.runtime.restoring import restore


class Command(BaseCommand):
    help = "Fill an empty installation from a backup."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a file that `invup backup` wrote")

    def handle(self, *, file: Path, **options: Any) -> None:
        manifest = restore(file)
        self.stdout.write(f"Restored {manifest.contents} as of {manifest.taken_at}.")
