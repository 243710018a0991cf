"""Whether an entry is billable, at which rate, and what it is worth.

Filters and sums need some of these rules in SQL, so each such rule stands beside its Python twin.
`tests/time/test_valuation.py` checks that the two agree.
"""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.contrib.postgres.fields import ArrayField
from django.db.models import BooleanField, Case, Expression, F, Func, Q, TextField, Value, When

from invup.money import ZERO, DayRate
from rates.book import NON_BILLABLE, RateBook, Resolution, WorkValues
from rates.chain import Source
from rates.models import Billing, Project
from timeentries.models import BILLED_TIME, UNBILLED

# Calling the enum takes several times as long, and this is done for every row of an export.
_SOURCES = {source.value: source for source in Source}
_BILLING = "project__billing"


def as_if_billed(billings: Mapping[int, str]) -> dict[str, Case]:
    """An annotation for rows that have a project, which makes the rules take those projects to bill so."""
    changes = (When(project=pk, then=Value(str(billing))) for pk, billing in billings.items())
    return {_BILLING: Case(*changes, default=F(_BILLING), output_field=TextField())} if billings else {}


class _NoneOf(Func):
    template, arg_joiner, output_field = "%(expressions)s)", " <> ALL(", BooleanField()


class _OnNoProject(Expression):
    """The projects are listed once for the whole query, which costs far less than a join."""

    def __init__(self, *billings: Billing) -> None:
        super().__init__(BooleanField())
        self.billings = [billing.value for billing in billings]

    def resolve_expression(self, query: Any = None, *args: Any, **options: Any) -> Any:
        if _BILLING in query.annotations:
            rule = _NoneOf(_BILLING, Value(self.billings, ArrayField(TextField())))
        else:
            projects = Project.objects.filter(billing__in=self.billings)
            rule = _NoneOf("project_id", ArraySubquery(projects.values("id")))
        return rule.resolve_expression(query, *args, **options)


# Only this time is ever offered, to the wizard, a contract or a retainer.
BILLED_BY_TIME = Q(_OnNoProject(Billing.FIXED_FEE, Billing.NON_BILLABLE))
# Milestones pay for a fixed fee's time, unless that was invoiced before the project had the fee.
EARNS_ITS_RATE = BILLED_BY_TIME | ~UNBILLED
# The entry's billable flag, which a non-billable project overrules until the entry is invoiced.
FLAG = Q(billable=True) & (Q(_OnNoProject(Billing.NON_BILLABLE)) | ~UNBILLED)


def flag_of(entry: Any, book: RateBook) -> bool:
    """The twin of `FLAG`, for an entry or a named row of its columns."""
    if entry.project_id in book.non_billable_project_ids and not (entry.invoiced or entry.invoiced_elsewhere):
        return False
    return bool(entry.billable)


def rate_of(
    work: WorkValues,
    locked_rate: Decimal | None,
    locked_source: str,
    locked_day_seconds: int | None,
    book: RateBook | None,
) -> Resolution:
    """A locked rate stays as it is. Any other is resolved afresh, and only then is the book needed."""
    if locked_rate is None:
        assert book is not None
        return book.bill_rate(work)
    if locked_day_seconds:
        locked_rate = DayRate(locked_rate, locked_day_seconds)
    return Resolution(locked_rate, _SOURCES[locked_source])


def is_billable(flag: bool, source: Source) -> bool:
    """`flag` is from `flag_of`, and `source` is that of its rate."""
    return flag and source is not NON_BILLABLE.source


# Needs no join, and is the whole answer for a locked entry. An unlocked one also depends on its service.
MAY_BE_BILLABLE = FLAG & ~Q(locked_source=Source.NON_BILLABLE)
BILLABLE = MAY_BE_BILLABLE & (Q(locked_rate__isnull=False) | Q(service=None) | Q(service__billable=True))


def charged_rate(billable: bool, rate: Decimal | None) -> Decimal:
    """Time is worth its billed seconds at this rate."""
    return rate if billable and rate is not None else ZERO


# Billed seconds x hourly rate, for entries that are `MAY_BE_BILLABLE`. Null for an unlocked one.
# It is wrong for a day rate, so it is only summed where `HOURLY_LOCK` holds.
LOCKED_VALUE = BILLED_TIME * F("locked_rate")
HOURLY_LOCK = Q(locked_day_seconds=None)
