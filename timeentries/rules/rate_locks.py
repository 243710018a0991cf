"""What is recorded on an entry when it is written."""

from decimal import Decimal

from invup.firms.models import Firm, LockPolicy
from invup.money import day_seconds_of
from rates.book import RateBook, Work
from timeentries.models import Entry


def take_rates(entry: Entry, firm: Firm, book: RateBook) -> None:
    """Set the currency, cost and lock as for a new entry, without saving."""
    entry.currency = entry.project.currency
    entry.cost_rate = book.cost_rate(entry.work)
    rate, entry.locked_source = lock_at_creation(firm, book, entry.work)
    entry.locked_rate, entry.locked_day_seconds = (
        (None if rate is None else Decimal(rate)),
        day_seconds_of(rate),
    )


def lock_at_creation(firm: Firm, book: RateBook, work: Work) -> tuple[Decimal | None, str]:
    rate, source = book.bill_rate(work)
    if firm.rate_lock_policy == LockPolicy.AT_CREATION and rate is not None:
        return rate, source
    return None, ""
