from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from invup.accounts.links import password_link
from invup.accounts.services import account_with


class Command(BaseCommand):
    help = "Print a one-time link that sets an account's password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")

    def handle(self, *, email: str, **options: Any) -> None:
        user = account_with(email)
        self.stdout.write(f"Give this link to {user.email} alone. It works once, within three days.")
        self.stdout.write(password_link(user))
