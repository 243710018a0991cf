import sys
from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from typing import Any

from django.core.management import BaseCommand
from django.utils import timezone

from invoicing.contracts.billing import bill_firm
from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.firms.entering import conventions_of
from invup.models import Firm
from invup.refusals import Refusal
from invup.runtime.console import progress
from invup.text import formats
from invup.text.strings import count_of


def _day(text: str) -> date:
    try:
        if EARLIEST_DATE <= (day := date.fromisoformat(text)) <= LATEST_DATE:
            return day
    except ValueError:
        pass
    raise ArgumentTypeError(f"give a date from {EARLIEST_DATE} to {LATEST_DATE}, as YYYY-MM-DD")


def _today_of(firm: Firm) -> date:
    with conventions_of(firm):
        return timezone.localdate()


def _warn_of_future(day: date) -> None:
    """A script cannot answer, so it is only warned."""
    progress(
        f"{day} is in the future. Periods that are still running will be billed, "
        "and contracts that issue or send their invoices will do so, with that date."
    )
    if sys.stdin and sys.stdin.isatty():
        progress("Go on? [y/N]")
        if sys.stdin.readline().strip().lower() not in ("y", "yes"):
            raise Refusal("Nothing was billed.")


class Command(BaseCommand):
    help = "Bill every contract period that has ended."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--on",
            type=_day,
            metavar="DATE",
            help="bill periods that ended before it (default: each firm's today)",
        )

    def handle(self, *, on: date | None, **options: Any) -> None:
        invoices = failures = 0
        firms = list(Firm.objects.filter(closed_at=None).order_by("id"))
        if on and any(on > _today_of(firm) for firm in firms):
            _warn_of_future(on)
        for firm in firms:
            with conventions_of(firm):
                for result in bill_firm(firm, on or timezone.localdate()):
                    title = f"{firm.slug}: {result.contract} of {result.contract.client}"
                    for run in result.runs:
                        made = run.invoice and f"{run.invoice}, {formats.money(run.invoice.total_money)}"
                        period = f"{run.period_start} to {run.period_end}"
                        self.stdout.write(f"{title}, {period}: {made or 'nothing'}. {run.note}".strip())
                        invoices += run.invoice is not None
                    if result.failure:
                        progress(f"{title} failed. {result.failure}")
                        failures += 1
        self.stdout.write(f"Made {count_of(invoices, 'invoice')}.")
        if failures:
            raise Refusal(f"{count_of(failures, 'contract')} could not be billed.")
