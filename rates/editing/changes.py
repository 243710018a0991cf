"""What can be done to a firm's rates, and the rows that result. Nothing here touches the database."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from rates.book import Kind, RateBook, RateRow
from rates.chain import Scope
from rates.editing.history import UNSAVED, rows_with_rate
from rates.units import RateUnit


@dataclass(frozen=True)
class SetRate:
    """One rate from a day on, or for all work when `starting` is empty. An empty `rate` ends it.

    Later changes of that rate are kept, except those that begin on or before `through`. A temporary
    rate keeps its last day, if it is the one in force on `through`, or else begins on `starting`.
    """

    scope: Scope
    currency: str
    kind: Kind
    rate: Decimal | None
    starting: date | None = None
    through: date | None = None
    unit: str = RateUnit.HOUR


@dataclass(frozen=True)
class SaveRow:
    """Adds the row if its id is UNSAVED, and otherwise replaces the row with that id."""

    row: RateRow


@dataclass(frozen=True)
class DeleteRow:
    row_id: int


RateChange = SetRate | SaveRow | DeleteRow


def rows_after(rows: Iterable[RateRow], changes: Sequence[RateChange]) -> list[RateRow]:
    histories: dict[tuple[Scope, str, str], list[RateRow]] = defaultdict(list)
    for row in rows:
        histories[row.scope, row.currency, row.unit].append(row)

    def remove(row_id: int) -> None:
        for history in histories.values():
            history[:] = [row for row in history if row.id != row_id]

    for change in changes:
        match change:
            case SetRate(scope, currency, kind, rate, starting, through, unit):
                blank = RateRow(UNSAVED, scope, currency, None, None, None, None, unit)
                history = histories[scope, currency, unit]
                history[:] = rows_with_rate(history, blank, kind, rate, starting, through)
            case SaveRow(row):
                if row.id != UNSAVED:
                    remove(row.id)
                histories[row.scope, row.currency, row.unit].append(row)
            case DeleteRow(row_id):
                remove(row_id)
    return [row for history in histories.values() for row in history]


def book_after(book: RateBook, changes: Sequence[RateChange]) -> RateBook:
    """The book as it would be if the changes were saved."""
    return RateBook(
        rows=rows_after(book.rows, changes),
        projects=book.projects,
        non_billable_service_ids=book.non_billable_service_ids,
        precedence=book.precedence,
        home_currency=book.home_currency,
        day_seconds=book.day_seconds,
        gradings=book.gradings,
    )
