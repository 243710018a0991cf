from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand
from django.utils import timezone

from invup.firm_admin.closing import require_open
from invup.firms.entering import working_for
from invup.firms.models import Firm
from invup.refusals import Refusal
from invup.tokens.services import grant_token


class Command(BaseCommand):
    help = "Print a new API token for a member."
    # The checks would load every URL, which takes longer than the command.
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", help="the firm's name in URLs")
        parser.add_argument("email", help="the member's address")
        parser.add_argument("--name", default="Command line", help="default: %(default)s")

    def handle(self, *, slug: str, email: str, name: str, **options: Any) -> None:
        if (firm := Firm.objects.filter(slug=slug).first()) is None:
            raise Refusal(f"There is no firm {slug!r}. `invup create-firm` makes one.")
        require_open(firm)
        with working_for(firm):
            secret = grant_token(firm=firm, email=email.strip(), name=name, now=timezone.now())
        self.stdout.write(secret)
