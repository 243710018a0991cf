from typing import Any

from django.core.management import BaseCommand, CommandError

from invup.text import extraction


class Command(BaseCommand):
    help = "For developers: bring the catalogues of what clients read in line with the source."

    def handle(self, **options: Any) -> None:
        if not (extraction.ROOT / "templates").is_dir():
            raise CommandError("Run this in a checkout of Invup.")
        for language, missing in extraction.update_catalogues().items():
            self.stdout.write(f"{language}: {missing} to translate")
