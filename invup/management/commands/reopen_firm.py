from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from invup.accounts.links import absolute
from invup.firm_admin.closing import reopen_firm


class Command(BaseCommand):
    help = "Open a firm that its owner closed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", help="the firm's name in URLs")

    def handle(self, *, slug: str, **options: Any) -> None:
        firm = reopen_firm(slug=slug)
        self.stdout.write(f"Reopened {firm.name} at {absolute(firm.url('home'))}")
