"""The names that Invup itself gives to lines, in the current language."""

from datetime import date

from django.utils.translation import gettext, gettext_noop

from invup.text import formats
from invup.text.languages import ENGLISH, current_language
from invup.text.strings import shorten

MAX_LENGTH = 500

NO_SERVICE = gettext_noop("No Service")
NO_TASK = gettext_noop("No Task")
MINIMUM = gettext_noop("Minimum time")
EARLIER_TERMS = gettext_noop("{name} (earlier terms)")
WITHIN_HOURS = gettext_noop("{name}: within the included hours")
BEYOND_HOURS = gettext_noop("{name}: beyond the included hours")
DEDUCTION = gettext_noop("Less deposit: invoice {number} of {day}")
DEPOSIT = gettext_noop("Deposit")
DEPOSIT_FOR = gettext_noop("Deposit for {project}")
DEPOSIT_SHARE = gettext_noop("Deposit of {percent}% for {project}")
CREDIT = gettext_noop("Credit on {document}")
ADJUSTMENT = gettext_noop("Adjustment to what is left of {document}")

# What a draft can hold. One that can contain another comes before it.
ON_DEPOSITS = (DEPOSIT_SHARE, DEPOSIT_FOR, DEPOSIT)
ON_INVOICES = (EARLIER_TERMS, WITHIN_HOURS, BEYOND_HOURS, DEDUCTION, NO_SERVICE, NO_TASK, MINIMUM)

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def written(message: str, **values: str) -> str:
    return shorten(gettext(message).format(**values), MAX_LENGTH)


def period(first: date, last: date) -> str:
    if current_language() != ENGLISH:
        return " – ".join(dict.fromkeys(map(formats.day, (first, last))))
    start, end = (f"{_MONTHS[day.month - 1]} {day.day}" for day in (first, last))
    if first == last:
        return f"{end}, {last.year}"
    if first.year == last.year:
        return f"{start} – {end}, {last.year}"
    return f"{start}, {first.year} – {end}, {last.year}"
