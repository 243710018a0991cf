from typing import Any

from django.core.management import BaseCommand

from invoicing.verify.queries import verify_books
from invup.firms.entering import working_for
from invup.models import Firm
from invup.refusals import Refusal
from invup.text.strings import count_of


class Command(BaseCommand):
    help = "Check every firm's books, and name what is wrong."

    def handle(self, **options: Any) -> None:
        firms, found = list(Firm.objects.order_by("slug")), 0
        for firm in firms:
            with working_for(firm):
                verdicts = verify_books(firm)
            for verdict in verdicts:
                found += verdict.found
                for fault in verdict.faults:
                    self.stdout.write(f"{firm.slug}: {fault.message}.")
                if more := verdict.found - len(verdict.faults):
                    self.stdout.write(f"{firm.slug}: and {more:,} more of that kind.")
        if found:
            raise Refusal(f"The books have {count_of(found, 'fault')}.")
        self.stdout.write(f"The books of {count_of(len(firms), 'firm')} are sound.")
