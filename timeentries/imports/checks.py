"""What Invup can hold. Imported time is history, so it may be empty, long, or on an archived project."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from invup.columns import EARLIEST_DATE, LATEST_DATE, NAME_LENGTH
from invup.money import MAX_RATE, SECONDS_PER_HOUR
from invup.names import shorten
from timeentries.imports.reader.rows import Problem, Row
from timeentries.models import DESCRIPTION_LENGTH

MAX_HOURS = 10_000


def check_rows(rows: Iterable[Row]) -> tuple[list[Row], list[Problem]]:
    good, problems = [], []
    for row in rows:
        if reasons := " ".join(_faults(row)):
            problems.append(Problem(row.line, reasons))
        else:
            good.append(row)
    return good, problems


def _faults(row: Row) -> Iterator[str]:
    if not EARLIEST_DATE <= row.date <= LATEST_DATE:
        yield f"The date {row.date} is not from {EARLIEST_DATE.year} to {LATEST_DATE.year}."
    if max(row.seconds, row.billed_seconds or 0) > MAX_HOURS * SECONDS_PER_HOUR:
        yield f"It lasts more than {MAX_HOURS:,} hours."
    for name in (row.person or row.email, row.client, row.project, row.service):
        if len(name) > NAME_LENGTH:
            yield f"The name “{shorten(name, 40)}” has more than {NAME_LENGTH} characters."
    if len(row.description) > DESCRIPTION_LENGTH:
        yield f"The description has more than {DESCRIPTION_LENGTH:,} characters."
    if row.email and not _is_address(row.email):
        yield f"“{shorten(row.email, 40)}” is not an e-mail address."
    for kind, rate in (("bill", row.rate), ("cost", row.cost_rate)):
        if rate is not None and not 0 <= rate <= MAX_RATE:
            yield f"The {kind} rate is {'negative' if rate < 0 else 'too large'}."


@lru_cache(maxsize=1000)
def _is_address(text: str) -> bool:
    try:
        validate_email(text)
    except ValidationError:
        return False
    return len(text) <= NAME_LENGTH
