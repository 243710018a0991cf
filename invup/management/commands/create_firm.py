from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand
from django.db import transaction

from invup.accounts.links import absolute, password_link
from invup.accounts.services import ensure_account
from invup.firm_admin.services import create_firm
from invup.text.formats import DEFAULT_LOCALE


class Command(BaseCommand):
    help = "Create a firm, and its owner's account if that is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", help="the firm's name in URLs, such as acme")
        parser.add_argument("--owner", required=True, metavar="EMAIL")
        parser.add_argument("--name", help="default: the slug")
        parser.add_argument("--currency", type=str.upper, default="USD", help="default: %(default)s")
        parser.add_argument("--time-zone", default="UTC", help="default: %(default)s")
        parser.add_argument("--locale", default=DEFAULT_LOCALE, help="default: %(default)s")

    def handle(self, *, slug: str, owner: str, name: str | None, **options: Any) -> None:
        region = {key: options[key] for key in ("currency", "time_zone", "locale")}
        with transaction.atomic():
            user, _ = ensure_account(email=owner)
            firm = create_firm(owner=user, name=name or slug, slug=slug, **region).firm
        self.stdout.write(f"Created {firm.name} at {absolute(firm.url('home'))}")
        if user.has_usable_password():
            self.stdout.write(f"Its owner is the existing account {user.email}, whose password is unchanged.")
        else:
            self.stdout.write(f"{user.email} sets a password at this link. It works once, within three days.")
            self.stdout.write(password_link(user))
