"""What raising several bill rates from one day comes to. Nothing here touches the database."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from invup.money import MAX_RATE, RATE_PLACES, decimal_places, round_to, trim
from invup.refusals import Invalid
from invup.text import formats
from rates.book import RateBook, RateRow
from rates.editing.changes import SaveRow
from rates.editing.checks import check_day
from rates.editing.history import UNSAVED

MAX_PERCENT = 1000


@dataclass(frozen=True)
class Rise:
    """By a percentage or by an amount. A negative one is a cut."""

    effective_from: date
    percent: Decimal | None = None
    amount: Decimal | None = None
    step: Decimal | None = None

    def check(self) -> None:
        check_day(self.effective_from, "effective_from")
        if (self.percent is None) == (self.amount is None):
            raise Invalid("Give either a percentage or an amount.", field="percent")
        if self.percent is not None and not (self.percent and -100 < self.percent <= MAX_PERCENT):
            raise Invalid(
                f"Enter a percentage above -100 and up to {MAX_PERCENT}, but not 0.", field="percent"
            )
        most = formats.number(MAX_RATE)
        if self.amount is not None and not 0 < abs(self.amount) <= MAX_RATE:
            raise Invalid(f"Enter an amount other than 0, of at most {most}.", field="amount")
        if self.step is not None and not 0 < self.step <= MAX_RATE:
            raise Invalid(f"Enter a step above 0, of at most {most}, or leave it empty.", field="step")
        for name in ("percent", "amount", "step"):
            if (value := getattr(self, name)) and round_to(value, RATE_PLACES) != value:
                raise Invalid(f"Use at most {RATE_PLACES} decimals.", field=name)

    def applied_to(self, rate: Decimal, currency: str) -> Decimal:
        """With no step, a percentage is rounded to the currency's decimals, or the rate's if it has more."""
        old = trim(rate, decimal_places(currency))
        exact = Fraction(old) * (1 + Fraction(self.percent or 0) / 100) + Fraction(self.amount or 0)
        if self.step:
            return round_to(exact / Fraction(self.step), 0) * self.step
        return round_to(exact, RATE_PLACES if self.amount else len(f"{old:f}".partition(".")[2]))


class Raised(NamedTuple):
    row: RateRow
    old_rate: Decimal
    new_rate: Decimal
    # None if it would stay as it is.
    change: SaveRow | None


def is_in_force(book: RateBook, row: RateRow, day: date) -> bool:
    """Whether its bill rate is the one that its scope has on the day."""
    rows = (each for each in book.history(row.scope, "bill_rate", row.currency, row.unit) if each.covers(day))
    return next(rows, None) == row


def obstacle_to(book: RateBook, row: RateRow, day: date) -> str:
    """Why this row cannot be raised from the day, or nothing."""
    if not is_in_force(book, row, day):
        return f"It is not the bill rate in force on {formats.day(day)}."
    if row.effective_from == day:
        return f"It already changes on {formats.day(day)}."
    if (cost := _cost_row_from(book, row, day)) and cost.effective_to != row.effective_to:
        return f"A cost rate with another last day starts on {formats.day(day)}."
    return ""


def raised(book: RateBook, row: RateRow, rise: Rise) -> Raised:
    """The new row ends when the old one does. The old one stays beneath it, to apply again if it goes."""
    assert row.bill_rate is not None
    rate, day = rise.applied_to(row.bill_rate, row.currency), rise.effective_from
    new = _cost_row_from(book, row, day) or row._replace(id=UNSAVED, cost_rate=None, effective_from=day)
    change = None if rate == row.bill_rate else SaveRow(new._replace(bill_rate=rate))
    return Raised(row, row.bill_rate, rate, change)


def _cost_row_from(book: RateBook, row: RateRow, day: date) -> RateRow | None:
    """A scope has one row for each first day, so a rise must share this one."""
    costs = book.history(row.scope, "cost_rate", row.currency, row.unit)
    return next((each for each in costs if each.effective_from == day), None)
