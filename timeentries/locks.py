"""What is recorded on an entry when it is written."""

from invup.firms.models import Firm, LockPolicy
from rates.book import RateBook
from timeentries.models import Entry


def take_rates(entry: Entry, firm: Firm, book: RateBook) -> None:
    """Set the currency, cost and lock as for a new entry, without saving."""
    entry.currency = entry.project.currency
    entry.cost_rate = book.cost_rate(entry.work)
    rate, source = book.bill_rate(entry.work)
    if firm.rate_lock_policy == LockPolicy.AT_CREATION and rate is not None:
        entry.locked_rate, entry.locked_source = rate, source
    else:
        entry.locked_rate, entry.locked_source = None, ""
