import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from django.utils import timezone

from invoicing.bank.importing import Imported, import_statement
from invoicing.bank.reader.files import MAX_BYTES
from invup.firm_admin.closing import require_open
from invup.firms.entering import working_for
from invup.models import Firm, Member
from invup.money import ZERO, round_money
from invup.refusals import Invalid, Refusal
from invup.roles import Role
from timeentries.imports.reader.decoding import CODE_PAGES
from timeentries.imports.reader.questions import Interview, Question, Unanswered

# Each answers the reader's question of the same name.
_ANSWERS: dict[str, dict[str, Any]] = {
    "currency": {"metavar": "C", "help": "for a file that names none; by default the firm's"},
    "date-order": {"choices": ["dmy", "mdy", "ymd"], "help": "for dates such as 03/04/2026"},
    "decimal-mark": {"choices": ["point", "comma"], "help": "for amounts such as 1,250"},
    "amount-column": {"metavar": "N", "help": "the number of the column, where no heading names it"},
    "money-in": {"choices": ["positive", "negative"], "help": "the sign of money that came in"},
    "encoding": {"choices": list(CODE_PAGES), "metavar": "E", "help": "such as cp1250, if it is not UTF-8"},
    "year": {"help": "for dates that have none"},
    "swapped-dates": {"choices": ["keep", "swap"], "help": "for dates that a spreadsheet may have misread"},
}


class Command(BaseCommand):
    help = "Read a bank statement's incoming payments, for matching on the Bank page."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", help="the firm's name in URLs, such as acme")
        parser.add_argument("file", type=Path, help="camt.053, camt.054, MT940, OFX or CSV")
        parser.add_argument("--json", action="store_true", help="print the totals as JSON")
        parser.add_argument("--dry-run", action="store_true", help="say what would happen, and write nothing")
        for key, details in _ANSWERS.items():
            parser.add_argument(f"--{key}", **details)

    def handle(self, *, slug: str, file: Path, dry_run: bool, **options: Any) -> None:
        firm = Firm.objects.filter(slug=slug).first()
        if firm is None:
            raise Invalid(f"There is no firm {slug!r}. Add it with `invup create-firm`.")
        require_open(firm)
        interview = Interview({key: answer for key in _ANSWERS if (answer := options[key.replace("-", "_")])})
        with working_for(firm):
            try:
                imported = import_statement(
                    actor=Member.objects.filter(firm=firm, role=Role.OWNER, is_active=True).earliest("id"),
                    content=_read(file),
                    file_name=file.name,
                    interview=interview,
                    now=timezone.now(),
                    dry_run=dry_run,
                )
            except Unanswered:
                raise Refusal(
                    " ".join(["Nothing was imported.", *map(_ask, interview.open_questions)])
                ) from None
            sentence = f"{imported} Nothing was saved." if dry_run else str(imported)
            outcome = json.dumps(_totals(imported, firm)) if options["json"] else sentence
        for note in imported.notes:
            self.stderr.write(note, style_func=str)
        self.stdout.write(outcome)


def _read(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise Invalid(f"{file} cannot be read: {error.strerror}.") from None


def _ask(question: Question) -> str:
    options = [f"--{question.key} {key} for “{label}”" for key, label in question.options.items()]
    return " ".join(filter(None, (question.text, question.help, f"Give {', or '.join(options[:6])}.")))


def _totals(imported: Imported, firm: Firm) -> dict[str, Any]:
    totals = {money.code: str(money.amount) for money in imported.totals}
    # Amounts in several currencies have no total.
    total = next(iter(totals.values()), str(round_money(ZERO, firm.currency))) if len(totals) < 2 else None
    return {
        "credits": imported.credits,
        "credit_total": total,
        "created": imported.created,
        "skipped": imported.skipped,
    } | ({"credit_totals": totals} if total is None else {})
