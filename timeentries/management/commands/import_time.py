import gc
import json
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand
from django.utils import timezone

from invup.firm_admin.closing import require_open
from invup.firms.entering import working_for
from invup.models import Firm, Member
from invup.refusals import Invalid, Refusal
from invup.roles import Role
from invup.text import formats
from invup.text.strings import count_of
from timeentries.imports import options as import_options
from timeentries.imports import services
from timeentries.imports.planning import Plan, plan_import
from timeentries.imports.reader.columns import QUESTION_PREFIX
from timeentries.imports.reader.questions import Interview, Unanswered
from timeentries.imports.reader.vocabulary import SHEET_NAME
from timeentries.imports.summary import days_of, remarks_on

_PROBLEMS_LISTED = 20


class Command(BaseCommand):
    help = "Import time from a tracker's export or a spreadsheet."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", help="the firm's name in URLs, such as acme")
        parser.add_argument("file", type=Path, help="CSV, TSV, XLSX, XLS or ODS")
        parser.add_argument("--json", action="store_true", help="print the totals as JSON")
        parser.add_argument("--dry-run", action="store_true", help="say what would happen, and write nothing")
        import_options.declare(parser)

    def handle(self, *, slug: str, file: Path, dry_run: bool, **options: Any) -> None:
        firm = Firm.objects.filter(slug=slug).first()
        if firm is None:
            raise Invalid(f"There is no firm {slug!r}. Add it with `invup create-firm`.")
        require_open(firm)
        content, interview = _read(file), Interview(import_options.answers_in(options))
        with working_for(firm), _without_collecting():
            owner = Member.objects.filter(firm=firm, role=Role.OWNER, is_active=True).earliest("id")
            remarks: list[str] = []
            try:
                if dry_run:
                    plan = plan_import(owner, content, interview)
                    remarks += remarks_on(owner, plan)
                else:
                    plan = services.import_file(
                        actor=owner,
                        file_name=file.name,
                        content=content,
                        interview=interview,
                        now=timezone.now(),
                        # Afterwards, every row would seem to repeat time that Invup already has.
                        before_writing=lambda plan: remarks.extend(remarks_on(owner, plan)),
                    )
            except Unanswered:
                causes = [
                    import_options.explain(question, interview.answers.get(question.key))
                    for question in interview.open_questions
                ]
                raise Refusal("Nothing was imported. " + "\n".join(causes)) from None
            if plan.is_blocked:
                rows = count_of(len(plan.problems), "bad row")
                cause = f"Nothing was imported, as the file has {rows}. Correct it, or give --skip-bad-rows."
                raise Refusal("\n".join([cause, *_problems(plan), *_assumptions(interview)]))
            remarks = [*_problems(plan), *_assumptions(interview), *remarks]
            outcome = json.dumps(_totals(plan)) if options["json"] else _sentence(plan, dry_run=dry_run)
        for remark in remarks:
            self.stderr.write(remark, style_func=str)
        self.stdout.write(outcome)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Rows have no cycles, and searching them for some takes a tenth of the time."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _read(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            services.check_size(file.stat().st_size)
            # A pipe has no size.
            content = stream.read(services.MAX_MEGABYTES * 2**20 + 1)
    except OSError as error:
        raise Invalid(f"{file} cannot be read: {error.strerror}.") from None
    services.check_size(len(content))
    return content


def _problems(plan: Plan) -> list[str]:
    number, left = plan.reading.places.number, len(plan.problems) - _PROBLEMS_LISTED
    listed = [f"Line {number(line)}: {reason}" for line, reason in plan.problems[:_PROBLEMS_LISTED]]
    return listed + [f"And {left:,} more."] * (left > 0)


def _assumptions(interview: Interview) -> list[str]:
    """The choices that the preview would show as made."""
    said = []
    for question in interview.questions:
        label = question.options.get(question.answer or "")
        if not label or question.key in (*interview.answers, "bad-rows", "rates"):
            continue
        if not question.key.startswith(QUESTION_PREFIX):
            others = "|".join(key for key in question.options if key != question.answer)
            said.append(
                f"{question.text} Assumed: {label}. Else give {import_options.usage(question, others)}."
            )
        elif label == SHEET_NAME:
            said.append(
                f"Each sheet is taken as a person. Else give {import_options.usage(question, 'none')}."
            )
    return said


def _totals(plan: Plan) -> dict[str, Any]:
    rows = [*plan.new_rows.values(), *plan.known_rows]
    days = days_of(rows)
    return {
        "rows": len(rows),
        "seconds": sum(row.seconds for row in rows),
        "first_date": days and days[0].isoformat(),
        "last_date": days and days[1].isoformat(),
        "created": len(plan.new_rows),
        "skipped": plan.imported_before,
    } | ({"bad_rows": len(plan.problems)} if plan.problems else {})


def _sentence(plan: Plan, *, dry_run: bool) -> str:
    rows = plan.new_rows.values()
    hours = formats.hours(sum(row.seconds for row in rows))
    text = f"{'Would import' if dry_run else 'Imported'} {count_of(len(rows), 'entry', 'entries')}, {hours} h"
    if days := days_of(rows):
        text += f", from {days[0]} to {days[1]}"
    if plan.imported_before:
        text += f". Imported before: {count_of(plan.imported_before, 'row')}"
    if plan.problems:
        text += f". Skipped: {count_of(len(plan.problems), 'bad row')}"
    return f"{text}."
