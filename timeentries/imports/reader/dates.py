"""A column of dates. Whether day or month comes first is decided over the whole column."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, partial
from typing import Literal

from babel.dates import get_month_names

from invup.names import sort_key
from timeentries.imports.reader.questions import Interview

ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_LANGUAGES = ("en", "de", "fr", "es", "pt", "it", "nl", "sv", "da")
_WIDTHS: tuple[Literal["wide", "abbreviated"], ...] = ("wide", "abbreviated")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_TIME_OF_DAY = re.compile(r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|[+-]\d\d:?\d\d)?$")
_FILLER = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b|(?<=\d)(?:st|nd|rd|th)\b| de "
)
_PARTS = re.compile(r"[ ,]*(\w+)[-/., ]+(\w+)[-/., ]+(\w+)\.?", re.ASCII)
_SHORT_WITH_DASHES = re.compile(r"\d\d-\d\d-\d\d\b")


def date_reader(values: Collection[str], interview: Interview) -> Callable[[str], date]:
    return partial(parse_date, order=_decide_order(values, interview))


def parse_date(text: str, order: str) -> date:
    """`order` matters only to dates that are all digits and do not start with a full year."""
    with suppress(ValueError):
        text = _FILLER.sub(" ", _TIME_OF_DAY.sub("", sort_key(text[:60])))
        if serial := _SERIAL.fullmatch(text):
            return _SPREADSHEET_EPOCH + timedelta(days=int(serial[1]))
        if parts := _COMPACT.fullmatch(text) or _PARTS.fullmatch(text):
            return _from_parts(parts.groups(), order)
    raise ValueError("is not a date with a day, a month and a year")


def _from_parts(parts: tuple[str, ...], order: str) -> date:
    months = _months()
    if parts[0] in months:
        order = "mdy"
    elif len(parts[0]) == 4:
        order = "ymd"
    elif parts[1] in months:
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(day) > 2 or (month not in months and len(month) > 2):
        raise ValueError
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return date(century + int(year), months.get(month) or int(month), int(day))


@cache
def _months() -> dict[str, int]:
    return {"sept": 9} | {
        sort_key(name).rstrip("."): number
        for language in _LANGUAGES
        for names in (
            get_month_names("wide", locale=language),
            get_month_names("abbreviated", locale=language),
        )
        for number, name in names.items()
    }


def _decide_order(values: Collection[str], interview: Interview) -> str:
    orders = list(ORDERS) if any(map(_SHORT_WITH_DASHES.match, values)) else ["dmy", "mdy"]
    readings = {order: _readable(values, order) for order in orders}
    readable = set().union(*readings.values())
    fitting = [order for order in orders if len(readings[order]) == len(readable)]
    if not fitting:
        day_first, month_first = (min(readable - readings[order].keys()) for order in ("mdy", "dmy"))
        return interview.insist(
            "date-order",
            "In which order are the dates written?",
            {order: ORDERS[order] for order in orders},
            help=f"The file has both {day_first} and {month_first}. Rows in another order must be corrected.",
        )
    doubtful = [text for text in readable if len({readings[order][text] for order in fitting}) > 1]
    if not doubtful:
        return fitting[0]
    example = min(doubtful)
    days = {order: readings[order][example] for order in fitting}
    return interview.insist(
        "date-order",
        f"Which day is {example}?",
        {order: f"{day.day} {day:%B %Y} ({ORDERS[order].lower()})" for order, day in days.items()},
        # No country puts the month first between dots.
        assume="dmy" if "dmy" in fitting and all(text.count(".") >= 2 for text in doubtful) else None,
        help="No date in the file shows whether the day or the month comes first.",
    )


def _readable(values: Collection[str], order: str) -> dict[str, date]:
    days = {}
    for text in values:
        with suppress(ValueError):
            days[text] = parse_date(text, order)
    return days
