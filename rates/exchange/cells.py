"""Dates and numbers as the ECB writes them, and as a spreadsheet writes them back.

Each spelling is settled once for the whole file, and never guessed.
"""

import re
from collections.abc import Callable, Collection
from datetime import date, timedelta
from decimal import Decimal

from invup.columns import EARLIEST_DATE, LATEST_DATE
from invup.money import round_to
from invup.refusals import Invalid
from rates.models import UNITS_PLACES

USE_THE_ORIGINAL = "Upload the file as the ECB publishes it."
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MIDNIGHT = re.compile(r"[T ](?:0?0:00(?::00)?Z?|12:00(?::00)? ?AM)$")
_SERIAL_ZERO = date(1899, 12, 30)


def day_reader(texts: Collection[str]) -> Callable[[str], date | None]:
    readings = [{text: _day(text, day_first) for text in texts} for day_first in (True, False)]
    faults = [list(reading.values()).count(None) for reading in readings]
    if faults == [0, 0] and (unclear := [text for text in texts if readings[0][text] != readings[1][text]]):
        raise Invalid(f"The date {unclear[0]} could have its day or its month first. {USE_THE_ORIGINAL}")
    return readings[faults.index(min(faults))].get


def _day(text: str, day_first: bool) -> date | None:
    parts = re.findall(r"[0-9]+|[^\W\d]+", _MIDNIGHT.sub("", text).lower())
    day: date | None
    try:
        if re.fullmatch("[0-9]{5}", text):
            day = _SERIAL_ZERO + timedelta(int(text))
        elif re.fullmatch("[0-9]{8}", text):
            day = date.fromisoformat(text)
        else:
            day = _from_parts(*parts, day_first=day_first or "." in text) if len(parts) == 3 else None
    except (ValueError, OverflowError):
        return None
    return day if day and EARLIEST_DATE <= day <= LATEST_DATE else None


def _from_parts(first: str, second: str, third: str, *, day_first: bool) -> date:
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third
    elif second.isalpha() or (day_first and first.isdigit()):
        day, month, year = first, second, third
    else:
        month, day, year = first, second, third
    # The euro's rates start in 1999.
    century = 0 if len(year) != 2 else 1900 if year == "99" else 2000
    return date(
        century + int(year), _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month), int(day)
    )


def number_reader(texts: Collection[str]) -> Callable[[str], Decimal | None]:
    point = _decimal_mark(texts)
    group = "," if point == "." else "."
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group}\s'’][0-9]{{3}}){{1,2}}"
    spelling = re.compile(rf"[0-9]{{1,9}}|(?:[0-9]{{1,9}}|{grouped})[{point}][0-9]{{1,20}}")

    def read(text: str) -> Decimal | None:
        if not spelling.fullmatch(text):
            return None
        whole, _, decimals = text.partition(point)
        value = Decimal(f"{''.join(filter(str.isdigit, whole))}.{decimals}")
        # A spreadsheet can write 1.1684 as 1.1684000000000001.
        return round_to(value, UNITS_PLACES) if len(decimals) > UNITS_PLACES else value

    return read


def _decimal_mark(texts: Collection[str]) -> str:
    """A comma only where some number shows that it cannot be grouping thousands."""
    decimal_comma = re.compile(r"^0,|[.].*,|,(?:[0-9]{1,2}|[0-9]{4,})$")
    return "," if any(decimal_comma.search(text) for text in texts if "," in text) else "."
