from datetime import date
from typing import NamedTuple

from invup.models import Member
from rates.editing.rises import is_in_force, obstacle_to
from rates.models import Rate
from rates.pages.matrix.queries import narrowed, rates_of
from rates.pages.matrix.reach import out_of_use
from rates.queries import load_rate_book


class Candidate(NamedTuple):
    rate: Rate
    obstacle: str
    # The first day of a later rate, which the rise leaves as it is.
    changes_again: date | None


def candidates(actor: Member, filters: dict[str, object], day: date) -> list[Candidate]:
    """The bill rates in force on the day, but for those of what is archived or deactivated."""
    book, found = load_rate_book(actor.firm), []
    for rate in narrowed(rates_of(actor), filters).exclude(effective_to__lt=day):
        if is_in_force(book, rate.row, day) and not out_of_use(rate):
            starts = (
                row.effective_from for row in book.history(rate.scope, "bill_rate", rate.currency, rate.unit)
            )
            later = min((first for first in starts if first and first > day), default=None)
            found.append(Candidate(rate, obstacle_to(book, rate.row, day), later))
    return found
