from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from invup.accounts.services import account_with
from invup.sign_in.two_factor.services import reset_second_factor


class Command(BaseCommand):
    help = "Turn off two-factor sign-in for someone who is locked out."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")

    def handle(self, *, email: str, **options: Any) -> None:
        user = account_with(email)
        reset_second_factor(user=user)
        self.stdout.write(f"{user.email} is signed out everywhere, and can now sign in without a code.")
