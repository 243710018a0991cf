"""The rate table's constraints, as messages."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.db.validation import check_date_order
from invup.money import MAX_RATE, RATE_PLACES, round_to
from invup.refusals import Invalid, Refusal
from invup.text import formats
from rates.book import RateRow
from rates.chain import COST_CHAIN
from rates.editing.history import KINDS
from rates.records import check_currency
from rates.units import RateUnit


def check_row(row: RateRow, home_currency: str) -> None:
    if row.scope.level is None and row.scope.grade_id:
        raise Invalid(
            "A grade's rate is for the grade alone, on one client or on one project. "
            "Leave out the rest, or the grade.",
            field="grade",
        )
    if row.scope.level is None:
        raise Invalid(
            "A client's rate can be narrowed to a member, but not to a project or service. "
            "Leave out the client, or the project and service.",
            field="client",
        )
    check_currency(row.currency)
    if row.bill_rate is None and row.cost_rate is None:
        raise Invalid("Enter a bill rate, a cost rate or both. Zero is a rate.", field="bill_rate")
    for kind in KINDS:
        _check_amount(getattr(row, kind), kind)
    if row.cost_rate is not None and row.scope.level not in COST_CHAIN:
        raise Invalid(
            "A cost rate is for a member, a project, or a member on a project."
            if row.scope.grade_id is None
            else "A grade's cost rate is for the grade alone, or on a project.",
            field="cost_rate",
        )
    if row.cost_rate is not None and row.currency != home_currency:
        raise Invalid(
            f"Cost rates are always in {home_currency}. Add the cost as a separate rate in {home_currency}.",
            field="cost_rate",
        )
    if row.unit not in list(RateUnit):
        raise Invalid("A rate is for an hour or a day.", field="unit")
    if row.cost_rate is not None and row.unit != RateUnit.HOUR:
        raise Invalid("Cost rates are always hourly. Add the cost as a separate rate.", field="cost_rate")
    check_day(row.effective_from, "effective_from")
    check_day(row.effective_to, "effective_to")
    check_date_order(
        row.effective_from,
        row.effective_to,
        field="effective_to",
        message="The last day cannot be before the first day.",
    )


def check_day(day: date | None, field: str) -> None:
    if day and not EARLIEST_DATE <= day <= LATEST_DATE:
        raise Invalid(f"Enter a date from {EARLIEST_DATE.year} to {LATEST_DATE.year}.", field=field)


def check_first_days(rows: Sequence[RateRow]) -> None:
    seen = set()
    for row in rows:
        if (key := (row.scope, row.currency, row.unit, row.effective_from)) in seen:
            day = row.effective_from
            which = f"starts on {formats.day(day)}" if day else "has no first day"
            raise Refusal(
                f"There is already such a rate in {row.currency} that {which}. "
                "Edit that one, or choose another first day.",
                field="effective_from",
            )
        seen.add(key)


def _check_amount(rate: Decimal | None, field: str) -> None:
    if rate is None:
        return
    if not Decimal(rate).is_finite() or not 0 <= rate <= MAX_RATE:
        raise Invalid(f"Enter a rate from 0 to {formats.number(MAX_RATE)}.", field=field)
    if round_to(rate, RATE_PLACES) != rate:
        raise Invalid(f"A rate has at most {RATE_PLACES} decimals.", field=field)
